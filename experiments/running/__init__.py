"""From sweep points to the table: chunks of trials, their moments, and who computes them."""
