"""What a study found, as data: its table, its distributions, one auction, and their record."""
