"""What a batch of trials holds: draws, coins, ties and sales."""
