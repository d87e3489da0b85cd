"""True means for one item and identical bidders, by quadrature and apart from the product."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy import integrate, optimize

from benchmarks.calibration.scoring import Means
from experiments.reporting.wording import Row


class Market:
    """`values` is a frozen SciPy distribution. Each of `turnouts` is as likely as any other."""

    def __init__(self, values, turnouts: Sequence[int]) -> None:
        self.values, self.turnouts = values, turnouts
        self.auction, self.posted = cache(self._auction), cache(self._posted)
        self.monopoly_price = cache(self._monopoly_price)

    def truth(self, row: Row) -> Means | None:
        """A reserve that is learned or chosen in hindsight has no truth of its own."""
        if row["mechanism"] == "myerson":
            return self.auction(self.monopoly_price())
        if row["policy"] == "fixed-price":
            return self.posted(float(row["mechanism"].partition("price=")[2].rstrip(")")))
        if row["mechanism"] == "best-reserve" or row["reserve"] == "learned":
            return None
        return self.auction(0.0 if isinstance(row["reserve"], str) else row["reserve"])

    def _auction(self, reserve: float) -> Means:
        """Any auction that sells to the highest value over the reserve."""
        n, start = np.array(self.turnouts), self.values.cdf(reserve)
        welfare = self._over(start, lambda q: np.mean(n * q ** (n - 1)))
        second = self._over(start, lambda q: np.mean(n * (n - 1) * (1 - q) * q ** (n - 2.0)))
        alone = np.mean(n * (1 - start) * start ** (n - 1))
        return {"welfare": welfare, "revenue": second + reserve * alone}

    def _posted(self, price: float) -> Means:
        start = self.values.cdf(price)
        sold = np.mean(1 - start ** np.array(self.turnouts))
        return {
            "welfare": sold * self._over(start, lambda q: 1) / (1 - start),
            "revenue": sold * price,
        }

    def _monopoly_price(self) -> float:
        ends = self.values.ppf([0, 0.999])
        found = optimize.minimize_scalar(lambda p: -p * self.values.sf(p), bounds=ends)
        return float(found.x)

    def _over(self, start: float, weight: Callable[[float], float]) -> float:
        """The integral of value times weight, over the quantiles from `start` up."""
        return integrate.quad(lambda q: self.values.ppf(q) * weight(q), start, 1)[0]

    def draw(self, rng: np.random.Generator, auctions: int) -> tuple[np.ndarray, np.ndarray]:
        """Each bidder's auction and value."""
        lots = np.repeat(np.arange(auctions), rng.choice(self.turnouts, auctions))
        return lots, self.values.rvs(len(lots), random_state=rng)
