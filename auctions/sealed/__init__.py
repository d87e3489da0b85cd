"""Sealed-bid rules, one to a file."""
