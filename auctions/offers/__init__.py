"""One offer to one bidder: the price, the reserve, and how the visit ends."""
