"""Policies, orders and strategies as a user would write them."""


def own_sample(constraint, samples, rng):
    return samples


class Auctioneer:
    """The largest sample, for as long as a sale is feasible."""

    def __init__(self, constraint, samples, rng):
        self.constraint, self.price, self.winners = constraint, max(samples), []

    def quote(self, bidder):
        return self.price if self.constraint.is_feasible([*self.winners, bidder]) else None

    def commit(self, bidder, bid):
        self.winners.append(bidder)


class FirstPrice(Auctioneer):
    def commit(self, bidder, bid):
        super().commit(bidder, bid)
        return bid


class Overcharge(Auctioneer):
    def commit(self, bidder, bid):
        super().commit(bidder, bid)
        return 1.5 * self.price


class SellsToAll(Auctioneer):
    def quote(self, bidder):
        return 0.0


class SecretCeiling(Auctioneer):
    """Turns down high bids, at a level that is none of the trial's numbers."""

    def commit(self, bidder, bid):
        return float("inf") if bid > 1.01 * self.price else super().commit(bidder, bid)


class FallingPrice(Auctioneer):
    """Quoting changes its state."""

    def quote(self, bidder):
        self.price = 0.8 * self.price
        return super().quote(bidder)


def random_sample(constraint, samples, rng):
    return samples[rng.integers(len(samples))]


def shade_to_price(bidder, value, price):
    return (value + price) / 2 if value > price else value


class SharedWinners(Auctioneer):
    winners = []  # noqa: RUF012

    def __init__(self, constraint, samples, rng):
        self.constraint, self.price = constraint, min(samples)
