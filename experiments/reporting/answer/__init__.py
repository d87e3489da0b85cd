"""What a run found, in sentences and a ranking."""
