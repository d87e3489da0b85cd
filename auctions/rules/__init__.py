"""What every rule has: an entry, knowledge, proofs, guarantees and reserves."""
