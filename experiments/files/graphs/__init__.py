"""Graphs and matrices, in the formats that people keep them in."""
