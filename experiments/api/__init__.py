"""The calls that go through every layer: run a study, and save, load or show its results."""
