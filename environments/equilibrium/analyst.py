"""Choose what a row's bidding calls for: a solver, a measure of regret, or nothing."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.distributions.base import Distribution
from agents.sources.drawn import Drawn
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError, UserCodeError, located
from auctions.constraints.base import Constraint
from auctions.sealed.base import SealedRule
from environments.equilibrium.exact import is_plain_first_price, plain_first_price
from environments.equilibrium.game import LARGEST, MOST_KINDS, Game, size_of_a_trial
from environments.equilibrium.kinds import known_reserves
from environments.equilibrium.payoffs import values_inform
from environments.equilibrium.regret import regret_of
from environments.equilibrium.search import ROUNDS, Found, Truth, rough_equilibrium, search
from environments.mechanisms.analysis import MOST_REGRET, Analyst, Assessment, Play
from environments.mechanisms.base import Mechanism

_OR_SAY = 'Or say how bidders bid, as with bidding = "truthful" or bidding = {shading = 0.8}.'
_SEARCHING = "in the search for an equilibrium"
_MOST_TURNOUTS = 64
_LARGEST_MEASURED, _LARGEST_IF_VALUES_INFORM = 1024, 128
"""Nobody asked for the regret of given bids, so it must not hold up a run."""

OnProgress = Callable[[float], None]


class Pooled(NamedTuple):
    """A log as its bidders might know it: all its `bids`, and how many auctions sell each way."""

    bids: Distribution
    auctions: Mapping[Constraint, float]


def analyst_of(mechanism: Mechanism, log: Callable[[], Pooled] | None) -> Analyst:
    """It refuses at once a game that it could not solve."""
    mechanism = mechanism.under(engine="auto")
    if not mechanism.conditions.strategy.in_equilibrium:
        return _GivenBids(mechanism, replayed=log is not None)
    if mechanism.source is None:
        return _WithoutValues()
    if is_plain_first_price(mechanism):
        return _FirstPrice(mechanism) if log is None else _FirstPriceOnLog()
    return _Searched(mechanism) if log is None else _SearchedOnLog(mechanism, log())


def _no_progress(share: float) -> None:
    pass


class _GivenBids:
    def __init__(self, mechanism: Mechanism, *, replayed: bool) -> None:
        self._mechanism, self._replayed = mechanism, replayed
        self._found: Assessment | None = None

    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        raise AssertionError("its bidders follow a strategy")

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        if self._mechanism.conditions.strategy.learners:
            return Assessment(Play.LEARNING)
        if self._found is None:
            play = Play.TRUTHFUL if self._mechanism.conditions.strategy.truthful else Play.STRATEGY
            try:
                self._found = Assessment(play, self._regret())
            except UserCodeError as error:  # on bids that the run itself never made
                self._found = Assessment(play, note=f"Its regret could not be measured: {error}")
        return self._found

    def _regret(self) -> float:
        mechanism, strategy = self._mechanism, self._mechanism.conditions.strategy
        rule, sealed = mechanism.rule, isinstance(mechanism.rule, SealedRule)
        if rule.truthful or (rule.truthful is None and not sealed):
            return math.nan
        if mechanism.learns_from_bids:  # a lie would also move later samples
            return math.nan
        sees_prices = strategy.respond and (mechanism.reserve.is_random or not sealed)
        if self._replayed or sees_prices or _has_choices(mechanism.constraint):
            return math.nan
        if not sealed and not mechanism.conditions.order_traits.blind:
            return math.nan  # every bid tried would need an order of its own, which is slow
        largest = _LARGEST_IF_VALUES_INFORM if values_inform(mechanism) else _LARGEST_MEASURED
        if (game := Game.of(mechanism, largest)) is None:
            return math.nan
        reserves = known_reserves(mechanism)

        def bids(bidders: Ints, values: Floats, ties: Floats) -> Floats:
            return strategy.sealed_bids(bidders, values, reserves)

        return regret_of(game, bids, game.regret_trials // 2)


class _WithoutValues:
    """An audit, or a trace of listed bids, never asks."""

    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        raise InputError(
            f"{mechanism.name}: an equilibrium needs the distributions: add [values]. {_OR_SAY}"
        )

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        return Assessment(Play.UNSETTLED)


class _FirstPrice:
    def __init__(self, mechanism: Mechanism) -> None:
        self._mechanism = mechanism
        self._solved: Equilibrium | None = None

    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        if mechanism.source is not self._mechanism.source:
            if is_plain_first_price(mechanism):
                return plain_first_price(mechanism)
            return rough_equilibrium(_game(mechanism))  # resamples can tell equal bidders apart
        self._solved = self._solved or plain_first_price(mechanism)
        return self._solved

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        source, regret = self._mechanism.source, self.equilibrium(self._mechanism).regret
        if regret is not None:
            return _assessed(Found(self.equilibrium(self._mechanism), regret))
        assert source is not None
        basis = ""
        if source.truth.identical:
            basis = " for an estimate of " if source.truth.estimated else " for "
            basis += source.truth.distributions[0].name
        return Assessment(Play.EQUILIBRIUM, 0.0, f"Bids are in equilibrium{basis}.")


class FromTheLog(NamedTuple):
    """A replay works out these bids itself, from the log."""

    play: Play

    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        raise InputError(
            f"the bids of {mechanism.name} come from the log, which only a replay reads."
        )

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        return Assessment(self.play)


class _FirstPriceOnLog:
    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        return plain_first_price(mechanism)

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        return Assessment(Play.POOLED, note="Bids are in equilibrium for the earlier bids.")


class _Searched:
    def __init__(self, mechanism: Mechanism) -> None:
        self._game = _game(mechanism)
        self._found: Found | None = None

    def found(self, on_progress: OnProgress = _no_progress) -> Found:
        if self._found is None:
            rounds = 0

            def on_round() -> None:
                nonlocal rounds
                rounds += 1
                on_progress(min(rounds / ROUNDS, 1.0))

            with located(_SEARCHING):
                self._found = search(self._game, on_round)
        return self._found

    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        own = self.found().equilibrium
        if mechanism.source is self._game.mechanism.source or isinstance(own, Truth):
            return own
        return rough_equilibrium(_game(mechanism.under(engine="auto")))

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        return _assessed(self.found(on_progress))


class _SearchedOnLog:
    """A search for each auction's own history would take far too long, so each turnout has one."""

    def __init__(self, mechanism: Mechanism, log: Pooled) -> None:
        if len(log.auctions) > _MOST_TURNOUTS:
            raise InputError(
                f"each number of bidders in the log is a game of its own, and at most "
                f"{_MOST_TURNOUTS} are solved, not {len(log.auctions):,}. Use fewer. {_OR_SAY}"
            )
        self._games, self._shares = {}, list(log.auctions.values())
        for constraint in log.auctions:
            source = Drawn(Population([(log.bids, constraint.bidders)]))
            self._games[constraint.bidders] = _Searched(mechanism.for_bidders(constraint, source))

    def equilibrium(self, mechanism: Mechanism) -> Equilibrium:
        return self._games[mechanism.constraint.bidders].found().equilibrium

    def assessment(self, on_progress: OnProgress = _no_progress) -> Assessment:
        each, count = list[Assessment](), len(self._games)
        for game in self._games.values():
            each.append(game.assessment(lambda share: on_progress((len(each) + share) / count)))
        welfare, revenue = np.average([found.errors for found in each], 0, self._shares).tolist()
        if np.average([found.regret for found in each], 0, self._shares) > MOST_REGRET:
            note = "The search for an equilibrium of the whole log's bids did not settle."
            return Assessment(Play.UNSETTLED, note=note, errors=(welfare, revenue))
        note = "Bids are a numerical equilibrium for the whole log's bids."
        return Assessment(Play.POOLED, note=note, errors=(welfare, revenue))


def _game(mechanism: Mechanism) -> Game:
    if _has_choices(mechanism.constraint):
        raise InputError(
            "no equilibrium is found for buyers who bid on several items at once. "
            f"Use second-price, which is truthful. {_OR_SAY}"
        )
    with located(_SEARCHING):
        game = Game.of(mechanism)
    if game is None:
        bidders, weight = mechanism.constraint.bidders, ""
        if size_of_a_trial(mechanism) > bidders:
            weight = f", which count as {size_of_a_trial(mechanism):,} since each trial runs Python"
        raise InputError(
            f"this game is too large to solve. It may have {MOST_KINDS} kinds of bidders, and its "
            f"kinds times its bidders may be {LARGEST:,}. It has {bidders:,} bidders{weight}. "
            "Bidders are of one kind if their values, reserves and places in the constraint are "
            f"alike. Use fewer. {_OR_SAY}"
        )
    return game


def _has_choices(constraint: Constraint) -> bool:
    return constraint.buyers < constraint.bidders


def _assessed(found: Found) -> Assessment:
    regret = f"a regret of {100 * found.regret:.2g}% of revenue"
    play, note = Play.EQUILIBRIUM, f"Bids are a numerical equilibrium, with {regret}."
    if isinstance(found.equilibrium, Truth):
        note = "Bidders say their values, since no lie was found to gain."
    elif found.regret > MOST_REGRET:
        play, note = Play.UNSETTLED, f"The search for an equilibrium did not settle, at {regret}."
    elif found.other is not None:
        play = Play.SEVERAL
        note += f" There are several equilibria: another earns {found.other:.0%} as much."
    return Assessment(play, found.regret, note, found.errors)
