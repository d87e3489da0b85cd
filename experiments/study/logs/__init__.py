"""Build `[log]`, which takes the place of `[values]`."""
