"""Replay a log: each auction with its own bidders, and only its past to learn from."""
