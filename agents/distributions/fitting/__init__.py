"""Distributions fitted to bids, censored bids and closing prices."""
