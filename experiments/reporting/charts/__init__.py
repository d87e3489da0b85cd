"""What each plot shows. Every plot is defined here once, as a `Chart`."""
