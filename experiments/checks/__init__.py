"""Checks of a mechanism: audits, exact ratios, hard instances, and the paper itself."""
