"""The bounding methods, each with the rules that it holds exactly and those that it may relax.

A method is skipped under any other rule. Its name is the `bound_source` of a result.
"""

from dataclasses import dataclass

from routebound.numeric.rules import PERIOD_ROUTES, PLANT_AND_STOCKS, SINGLE_TRIPS, Coverage, Rule


@dataclass(frozen=True)
class BoundingMethod(Coverage):
    name: str


# For the MC-VRP and the LRP.
COUNTING = BoundingMethod("counting", relaxed=(*SINGLE_TRIPS, Rule.RELOADING))
DYNAMIC_PROGRAMMING = BoundingMethod("dynamic programming", exact=(*SINGLE_TRIPS, Rule.RELOADING))
DUAL_ASCENT = BoundingMethod("dual ascent", relaxed=(*SINGLE_TRIPS, Rule.RELOADING))
EDGE_LP = BoundingMethod("LP with cuts", relaxed=(*SINGLE_TRIPS, Rule.RELOADING))
PRICING_BY_COMPARTMENT = BoundingMethod("pricing by compartment")
ONE_PRODUCT = BoundingMethod("one-product relaxation", relaxed=(*SINGLE_TRIPS, Rule.RELOADING))
BRANCH_AND_PRICE = BoundingMethod("branch and price", exact=SINGLE_TRIPS, relaxed=(Rule.RELOADING,))

# For the PRP.
PRODUCTION_COUNTING = BoundingMethod("counting", relaxed=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))
POOLED_RELAXATION = BoundingMethod("pooled relaxation", relaxed=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))
CALENDARS = BoundingMethod("calendars", relaxed=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))
PERIOD_COLUMNS = BoundingMethod("column generation", relaxed=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))
BRANCH_AND_CUT = BoundingMethod("branch and cut", exact=PLANT_AND_STOCKS, relaxed=PERIOD_ROUTES)
