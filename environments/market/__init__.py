"""How buyers come: orders, times and bids, and the SimPy floor on which they trade."""
