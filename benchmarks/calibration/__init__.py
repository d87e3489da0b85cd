"""How often intervals cover and leaders are false, on simulated data whose truth is known."""
