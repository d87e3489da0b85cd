"""Combinatorial optimisers: heaviest matchings with critical weights, and matroid covers."""
