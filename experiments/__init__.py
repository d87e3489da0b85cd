"""What users run: studies, checks and reports.

Names load on first use, so that `auctions --help` does not wait for SciPy and Numba.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from agents.support.errors import InputError
    from experiments.api.environment import parallel_env
    from experiments.api.results import Results, load
    from experiments.api.run import run
    from experiments.checks.audit import audit
    from experiments.checks.certify import certify
    from experiments.checks.paper import paper
    from experiments.checks.sample_path import SamplePath, two_bin_game
    from experiments.checks.stress import stress
    from experiments.reporting.plots import plot_ratio, plot_revenue, plot_tradeoff, plot_welfare
    from experiments.reporting.portrait import plot_distribution
    from experiments.reporting.timeline import plot_timeline
    from experiments.results.describing import describe
    from experiments.results.fitting import fit
    from experiments.results.tracing import trace

_HOMES = {
    "agents.support.errors": "InputError",
    "experiments.checks.audit": "audit",
    "experiments.checks.certify": "certify",
    "experiments.checks.paper": "paper",
    "experiments.checks.sample_path": "SamplePath two_bin_game",
    "experiments.checks.stress": "stress",
    "experiments.results.describing": "describe",
    "experiments.results.fitting": "fit",
    "experiments.reporting.plots": "plot_ratio plot_revenue plot_tradeoff plot_welfare",
    "experiments.reporting.portrait": "plot_distribution",
    "experiments.reporting.timeline": "plot_timeline",
    "experiments.api.environment": "parallel_env",
    "experiments.api.results": "Results load",
    "experiments.api.run": "run",
    "experiments.results.tracing": "trace",
}

__all__ = [
    "InputError",
    "Results",
    "SamplePath",
    "audit",
    "certify",
    "describe",
    "fit",
    "load",
    "paper",
    "parallel_env",
    "plot_distribution",
    "plot_ratio",
    "plot_revenue",
    "plot_timeline",
    "plot_tradeoff",
    "plot_welfare",
    "run",
    "stress",
    "trace",
    "two_bin_game",
]


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
