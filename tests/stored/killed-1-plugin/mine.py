def price(constraint, samples, rng):
    return samples[rng.integers(len(samples))]
