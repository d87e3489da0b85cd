"""A stream of auctions, cut into chunks that any worker can play."""
