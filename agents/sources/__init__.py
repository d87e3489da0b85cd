"""Where the bidders of a trial come from."""
