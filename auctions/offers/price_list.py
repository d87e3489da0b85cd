"""The price list, and the one online step that both engines take on it.

A policy does its thinking offline. It gives each bidder an ordered list of options, each with a
price and the resources that it uses. Online, the seller quotes the cheapest option still free, and
a bid takes the first free option that it beats.
"""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats, Ints, routine, step
from auctions.batch.ties import LOSES_TIES, beats
from auctions.solvers.union_find import root, unite

NO_NEGATIVE_INDICES = True

NO_OPTION = -1

# How options use resources. The adversary picks its search by this.
NESTED = 0  # one option each, on one resource and its ancestors
FOREST = 1  # one option each, on two vertices that must not yet be connected
MATCHING = 2  # one option each, on two resources
FIRST_FREE = 3  # several options, each on one resource
FIRST_BEATEN = 4  # as FIRST_FREE, but a bid is refused if the first option it beats is taken


class Resources(NamedTuple):
    """What options use: two resources each, or one and -1. A resource also uses its `parent`."""

    rule: int
    uses: Ints
    capacity: Ints
    parent: Ints


class PriceList(NamedTuple):
    """Prices for a batch of trials, with a row for each trial and a column for each option.

    A bidder's options are the `number[bidder]` that begin at `first[trial, bidder]`, or none if
    that is `NO_OPTION`. `first` has a single row if all trials share it.
    """

    first: Ints
    number: Ints
    price: Floats
    tie: Floats
    resources: Resources


def unit_resources(rule: int, uses: Ints) -> Resources:
    """Resources that can each be used once. `uses` has one or two for each option."""
    if uses.ndim == 1:
        uses = np.column_stack([uses, np.full_like(uses, -1)])
    none = np.full(uses.max() + 1, -1, dtype=np.int64)
    # In a forest the room of a vertex is its union-find parent, or minus the size of its tree.
    return Resources(rule, np.ascontiguousarray(uses), none if rule == FOREST else -none, none)


def one_price_each(price: Floats, tie: Floats, resources: Resources) -> PriceList:
    """The price list in which bidder i has the single option i."""
    bidders = np.arange(price.shape[1], dtype=np.int64)
    return PriceList(bidders[None, :], np.ones_like(bidders), price, tie, resources)


def same_prices_for_all(
    bidders: int, price: Floats, tie: Floats, resources: Resources
) -> PriceList:
    """The price list in which every bidder has every option."""
    first = np.zeros((1, bidders), dtype=np.int64)
    return PriceList(first, first[0] + price.shape[1], price, tie, resources)


def one_price_for_all(bidders: int, price: Floats, tie: Floats, units: int) -> PriceList:
    """The price list of identical units at one price."""
    uses, capacity, parent = (np.array(each, np.int64) for each in ([[0, -1]], [units], [-1]))
    return same_prices_for_all(bidders, price, tie, Resources(NESTED, uses, capacity, parent))


def thresholds(setters: Ints, samples: Floats, ties: Floats) -> tuple[Floats, Floats]:
    """The sample and tie-breaker of each bidder in `setters`, where -1 is a threshold of 0."""
    price, tie = np.empty(setters.shape), np.empty(setters.shape)
    _copy_thresholds(setters, samples, ties, price, tie)
    return price, tie


@routine
def _copy_thresholds(
    setters: Ints, samples: Floats, ties: Floats, price: Floats, tie: Floats
) -> None:
    for trial in range(len(setters)):
        for option in range(setters.shape[1]):
            setter = setters[trial, option]
            price[trial, option] = samples[trial, setter] if setter >= 0 else 0.0
            tie[trial, option] = ties[trial, setter] if setter >= 0 else LOSES_TIES


@step
def options(prices: PriceList, trial: int, bidder: int) -> tuple[int, int]:
    first = prices.first[min(trial, len(prices.first) - 1), bidder]
    return first, first + (prices.number[bidder] if first != NO_OPTION else 0)


@step
def is_free(resources: Resources, room: Ints, option: int) -> bool:
    resource, other = resources.uses[option, 0], resources.uses[option, 1]
    if resources.rule == FOREST:
        return root(room, resource) != root(room, other)
    if other >= 0 and (other == resource or room[other] == 0):
        return False
    while resource >= 0 and room[resource] > 0:
        resource = resources.parent[resource]
    return bool(resource < 0)


@step
def occupy(resources: Resources, room: Ints, option: int) -> None:
    resource, other = resources.uses[option, 0], resources.uses[option, 1]
    if resources.rule == FOREST:
        unite(room, resource, other)
        return
    if other >= 0:
        room[other] -= 1
    while resource >= 0:
        room[resource] -= 1
        resource = resources.parent[resource]


@step
def quote(prices: PriceList, trial: int, room: Ints, bidder: int) -> tuple[float, float]:
    """The price and tie-breaker of the cheapest free option. With none, the price is infinite."""
    price, tie = np.inf, 0.0
    first, stop = options(prices, trial, bidder)
    for option in range(first, stop):
        cheaper = beats(price, tie, prices.price[trial, option], prices.tie[trial, option])
        if cheaper and is_free(prices.resources, room, option):
            price, tie = prices.price[trial, option], prices.tie[trial, option]
    return price, tie


@step
def choose(prices: PriceList, trial: int, room: Ints, bidder: int, bid: float, tie: float) -> int:
    first, stop = options(prices, trial, bidder)
    for option in range(first, stop):
        if beats(bid, tie, prices.price[trial, option], prices.tie[trial, option]):
            if is_free(prices.resources, room, option):
                return option
            if prices.resources.rule == FIRST_BEATEN:
                break
    return NO_OPTION


@step
def commit(
    prices: PriceList, trial: int, room: Ints, bidder: int, bid: float, tie: float, quoted: float
) -> float:
    """Give a bid that beat its quote an option, and return the charge: infinite if refused."""
    option = choose(prices, trial, room, bidder, bid, tie)
    if option == NO_OPTION:
        return np.inf
    occupy(prices.resources, room, option)
    return prices.price[trial, option] if prices.resources.rule == FIRST_BEATEN else quoted
