"""Individuals for the tests of the PRP paper's operators."""

import numpy as np

import routebound as rb
from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp.starts import start
from routebound.heuristics.plant import build_plant
from routebound.heuristics.rng import seeded
from routebound.numeric.production import ProductionProblem

INSTANCE = rb.generate.prp(12, 2, 6, cost_class="IV", seed=2).replace(vehicles=6)


def blank(instance=INSTANCE, seed=1):
    return individuals.empty_individual(build_plant(ProductionProblem.of(instance)), seeded(seed))


def born(routing="BFD-Rand", lots="WW-Rand", seed=1):
    start(individual := blank(seed=seed), routing, lots, np.random.default_rng(seed))
    return individual


def checked(individual, instance=INSTANCE):
    return rb.check(instance, ProductionProblem.of(instance).to_plan(individuals.to_schedule(individual)))
