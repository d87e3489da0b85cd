"""From observed bids to values: fits, recovered values and resampling."""
