"""The almighty adversary, who knows every draw and coin and makes the objective least."""

from auctions.offers.price_list import FIRST_FREE, MATCHING, PriceList
from auctions.posted.base import Policy
from environments.adversary.choice_search import worst_choices
from environments.adversary.contenders import by_contribution
from environments.adversary.matching_search import lightest_maximal_matchings
from environments.market.bids import Bids
from environments.market.conditions import Conditions
from environments.market.orders import Orders


def worst_orders(policy: Policy, prices: PriceList, bids: Bids, conditions: Conditions) -> Orders:
    menus = policy.constraint.has_menus
    revenue, budget = conditions.objective == "revenue", conditions.search_budget
    if menus or prices.resources.rule == FIRST_FREE:
        return worst_choices(prices, bids, revenue, menus, budget)
    orders, contribution = by_contribution(prices, bids, revenue, policy.equals_come_by_number)
    if prices.resources.rule == MATCHING:
        lightest_maximal_matchings(prices.resources.uses, orders, contribution, budget)
    return orders
