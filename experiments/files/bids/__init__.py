"""Bids and logs of auctions, read from tables."""
