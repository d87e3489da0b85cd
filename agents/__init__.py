"""Who bids: value distributions, their virtual values, and bidding strategies."""

from agents.distributions.base import Distribution
from agents.distributions.coerce import as_distribution
from agents.distributions.density import from_density
from agents.distributions.functions import from_cdf, from_quantile
from agents.distributions.mixture import Mixture
from agents.distributions.names import named
from agents.distributions.points import Points
from agents.distributions.sampler import from_sampler
from agents.support.errors import InputError, UserCodeError

__all__ = [
    "Distribution",
    "InputError",
    "Mixture",
    "Points",
    "UserCodeError",
    "as_distribution",
    "from_cdf",
    "from_density",
    "from_quantile",
    "from_sampler",
    "named",
]
