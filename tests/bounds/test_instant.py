import routebound as rb
from routebound.bounds.production import counting as production
from routebound.bounds.routing.counting import counting_bound
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.numeric.routing import RoutingProblem


def test_the_instant_bound_is_useful_and_below_every_best_known_cost(data):
    from routebound.bench.cases import read_best_known

    for name, best in read_best_known(data / "best_known.csv").items():
        if name.startswith("irp/"):
            continue
        instance = rb.read(data / name)
        bound = (
            production.counting_bound(ProductionProblem.of(instance))
            if name.startswith("prp")
            else counting_bound(RoutingProblem.of(instance))
        )
        assert 0.2 * best < bound <= best, name
