"""Plug-ins whose seeded numbers must never change."""


def random_sample(constraint, samples, rng):
    return samples[rng.integers(len(samples))]


def own_sample(constraint, samples, rng):
    return samples


class Doubling:
    def __init__(self, constraint, samples, rng):
        self.constraint, self.price, self.winners = constraint, min(samples) * rng.random(), []

    def quote(self, bidder):
        return self.price if self.constraint.is_feasible([*self.winners, bidder]) else None

    def commit(self, bidder, bid):
        self.winners.append(bidder)
        self.price *= 2


def shuffled(view):
    return view.rng.permutation(view.constraint.buyers)


def bargain(bidder, value, price):
    return value if value > 1.2 * price else 0


def ramp(x):
    return 2 * x


def sampler(rng, size):
    return rng.random(size) + rng.random(size)
