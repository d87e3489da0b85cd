"""What each buyer would take from a price list, and what that would add to the objective."""

from typing import NamedTuple

from agents.support.compiled import Floats, Ints, routine
from auctions.offers.offer import BUYS, PICKED
from auctions.offers.price_list import PriceList, options
from environments.market.bids import Bids, face


class Moves(NamedTuple):
    """What each buyer would take, best first: entries `start[buyer]` to `start[buyer + 1]`."""

    start: Ints
    resource: Ints
    amount: Floats


@routine
def list_moves(
    prices: PriceList,
    bids: Bids,
    trial: int,
    revenue: bool,
    menus: bool,
    moves: Moves,
    left: Floats,
) -> None:
    """On a menu the best move leaves the buyer most. Otherwise options keep their order."""
    count = 0
    for buyer in range(len(moves.start) - 1):
        for bidder in bids.menu[bids.menu_start[buyer] : bids.menu_start[buyer + 1]]:
            bid = bids.bid[trial, bidder]
            first, stop = options(prices, trial, bidder)
            for option in range(first, stop):
                price, tie = prices.price[trial, option], prices.tie[trial, option]
                verdict, charge = face(bids, trial, bidder, price, tie)
                if verdict < PICKED:
                    continue
                place = count
                while menus and place > moves.start[buyer] and left[place - 1] < bid - charge:
                    left[place], moves.amount[place] = left[place - 1], moves.amount[place - 1]
                    moves.resource[place] = moves.resource[place - 1]
                    place -= 1
                amount = charge if revenue else bids.value[trial, bidder]
                left[place], moves.amount[place] = bid - charge, amount if verdict == BUYS else 0.0
                moves.resource[place] = prices.resources.uses[option, 1 if menus else 0]
                count += 1
        moves.start[buyer + 1] = count
