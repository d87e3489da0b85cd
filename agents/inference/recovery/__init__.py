"""The values behind a log of bids, and what those bidders would bid under another reserve."""
