"""What every package needs, and nothing about auctions: errors, compiling and laziness."""
