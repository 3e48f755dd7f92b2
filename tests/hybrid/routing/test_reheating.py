import pytest

import routebound as rb
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.hybrid.routing.reheating import refine
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem
from tests.conftest import ROOT
from tests.support import new_run


def test_a_vehicle_is_saved_where_only_splitting_makes_room():
    instance = rb.read(ROOT / "examples" / "grocer")
    problem, run = RoutingProblem.of(instance), new_run(instance)
    team = RoutingTeam(problem, run, 0)
    team.cool_each([team.start((0,))], AnnealingSchedule(1, 0.1, splits=True), Budget(run, 20_000, counted=True))
    assert len(team.best.tours) == 6
    refine(team, Budget(run, 400_000, counted=True))
    checked = rb.check(instance, problem.to_plan(team.best.tours))
    assert checked.feasible and checked.cost == pytest.approx(team.best.cost)
    assert len(team.best.tours) == 5 and checked.cost < 1345
