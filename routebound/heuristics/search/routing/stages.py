"""The stages of an annealing run.

A stage's `advance` does some iterations of its kernel, with the parameters for its `progress`, which runs from 0 to 1.
"""

from dataclasses import replace

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.routing.acceptance import Annealing
from routebound.heuristics.search.routing.candidate import Weights
from routebound.heuristics.search.routing.iteration import anneal
from routebound.heuristics.search.routing.metropolis import metropolis_moves
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.state.data import Data
from routebound.heuristics.search.routing.state.seeds import LEAST_SWEPT
from routebound.heuristics.search.routing.weighting import Weighting
from routebound.heuristics.search.weights import Adaptation

_METROPOLIS_COOLING = Cooling(1.7, 0.11, quench=0)
# The weight of the squared excess load, in spacings. It grows by this factor, mostly at the end of the stage, or else
# ruin and recreate would repair the excess roughly.
_FIRST_SQUARE_WEIGHT = 0.35
_SQUARE_WEIGHT_GROWTH = 10

_ADAPTATION = Adaptation(first_target=0.15, strict_from=0.78, reach=60, steps=(0.005, 1.0), strict_step_factor=3)
# Time warp and long days are harder to repair late in a run than an overload is.
_TIMED_ADAPTATION = Adaptation(first_target=0.1, strict_from=0.7, reach=600, steps=(0.03, 1.0), strict_step_factor=3)
# The iterations between two adaptations of the weights: so many for each stop, but at least this many.
_ADAPTING_PERIOD_PER_STOP = 0.25
_LEAST_ADAPTING_PERIOD = 20
# When seeds sweep a large plan, a route must get its turn before its weight has soared.
_LARGEST_STEP_IF_SWEPT = 0.25
# Once the least weight has risen by this factor, the run focuses on its infeasible routes.
_REPAIRING_FROM = 1.1
# With more customers and fewer iterations for each stop than this, violations of rules could not be repaired in time.
_MANY_CUSTOMERS = 2000
_LEAST_EFFORT_TO_REPAIR = 150
# Factors on the temperature. It is lower with optional customers, as dropped routes are seldom rebuilt; and higher
# with time rules, which leave fewer cheap moves.
_HEAT_WITH_OPTIONAL_CUSTOMERS = 0.7
_HEAT_WITH_DURATIONS = 1.9
_HEAT_WITH_WINDOWS = 1.4


class MetropolisStage:
    """Shapes long routes by elementary moves. Its plans are seldom feasible, so it does not look for the best."""

    def __init__(self, annealing: Annealing) -> None:
        self._annealing = annealing
        # The moves could bring two stops of a split customer onto one route.
        self.applies = not annealing.state.scope.splits

    def advance(self, iterations: int, progress: float) -> None:
        state = self._annealing.state
        data = state.data
        # Room for a stop is worth about its share of a round trip.
        state.penalties.load_multiplier = float(state.scope.round_trip.mean()) / data.stops_per_load
        state.penalties.square_weight = data.spacing * _FIRST_SQUARE_WEIGHT * _SQUARE_WEIGHT_GROWTH ** (progress**3)
        metropolis_moves(self._annealing, iterations, data.spacing * _METROPOLIS_COOLING.temperature(progress))


class RuinAndRecreateStage:
    """Anneals by removal and reinsertion, while the penalty weights adapt so that the run ends feasible.

    `amount` is that of the whole stage, in the units of the budget, which may cover only a part of it.
    """

    def __init__(
        self, annealing: Annealing, weighting: Weighting, schedule: AnnealingSchedule, budget: Budget, amount: float
    ) -> None:
        self._annealing = annealing
        self._weighting = weighting
        self._schedule = schedule
        self._budget = budget
        self._amount = amount
        self._adaptation = _TIMED_ADAPTATION if annealing.state.data.has_times else _ADAPTATION
        self._last_adapted_weights: Weights | None = None
        self._has_been_repaired = False
        period = max(_LEAST_ADAPTING_PERIOD, int(_ADAPTING_PERIOD_PER_STOP * annealing.stops))
        annealing.adapting_period = annealing.until_adapting = period

    def stay_feasible_if_short(self, customers: int) -> None:
        """Forbid violations from the start, if the plan is too large to be repaired in the iterations that it gets."""
        effort = self._amount * self._budget.rate / max(self._annealing.stops, 1)
        if self._annealing.state.data.has_roster and customers > _MANY_CUSTOMERS and effort < _LEAST_EFFORT_TO_REPAIR:
            self._adaptation = replace(self._adaptation, first_target=0)
            self._last_adapted_weights = self._weighting.read()
            self._weighting.forbid_violations()

    def advance(self, iterations: int, progress: float) -> None:
        annealing = self._annealing
        data = annealing.state.data
        target = self._adaptation.target(progress)
        if not target:
            self._last_adapted_weights = self.weights()
            self._has_been_repaired |= not annealing.state.penalties.broken
        floor_factor = 1 if self._has_been_repaired else self._adaptation.floor_factor(progress)
        self._weighting.scale_least_weights(floor_factor)
        annealing.seeds.focuses_on_repairs = floor_factor > _REPAIRING_FROM
        step = self._adaptation.step(self._amount * self._budget.rate / annealing.adapting_period, target)
        if annealing.stops >= LEAST_SWEPT:
            step = min(step, _LARGEST_STEP_IF_SWEPT)
        temperature = self._schedule.temperature(progress) * data.spacing * _temperature_factor(data)
        anneal(annealing, iterations, temperature, target, step)

    def weights(self) -> Weights:
        """For a later run. Once the target is zero, weights only rise; so these are the last from before then."""
        return self._last_adapted_weights or self._weighting.read()


def _temperature_factor(data: Data) -> float:
    if data.has_optional_customers:
        return _HEAT_WITH_OPTIONAL_CUSTOMERS
    if data.has_durations:
        return _HEAT_WITH_DURATIONS
    return _HEAT_WITH_WINDOWS if data.has_times else 1.0
