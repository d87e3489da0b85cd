"""One bidder's values: a module for each way of giving them, and the numerics that all share."""
