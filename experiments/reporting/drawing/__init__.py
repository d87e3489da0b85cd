"""Charts as data, and the three ways to draw one: as SVG, as PNG and on Matplotlib axes."""
