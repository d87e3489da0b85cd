"""One reader for every table, whatever its format."""
