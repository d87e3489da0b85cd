"""From a value to a bid."""
