"""A sample of each text format."""

import numpy as np

import routebound as rb
from routebound.io.formats import FORMATS
from routebound.numeric.network import Network
from tests.support import TINY

CVRP = rb.generate.random_cvrp(5).replace(route_limit=400, service_time=2.5)
SINGLE = rb.generate.prp(3, 1, 4).replace(production_capacity=None, route_cost=0, vehicles=1)
SAMPLES = {
    "orlib": CVRP,
    "abdulkader": rb.generate.mcvrp(CVRP),
    "vrplib": rb.generate.mcvrp(CVRP).replace(rounding="nearest", vehicles=3),
    "solomon": rb.generate.distribution(5, 1, windows=True).replace(
        fleet=None, capacities=30, speed=None, rounding="tenths", vehicles=4
    ),
    "prodhon": rb.generate.lrp(5, 2),
    "schneider": rb.generate.lrp(5, 2),
    "multiproduct": (multi := rb.generate.prp(3, 2, 4)).replace(distances=Network.of(multi).matrix, rounding="none"),
    "archetti": SINGLE.replace(demands=np.full((3, 4), 20)),
    "prp": SINGLE.replace(distance_cost=15),
    "irp": rb.PRP(
        coordinates=[(0, 0), (3, 4), (6, 8)],
        rounding="nearest",
        demands=[(4, 4, 4), (2, 2, 2)],
        capacity=9,
        vehicles=2,
        supply=6,
        holding_costs=(0.03, 0.02, 0.5),
        stock_limits=(None, 12, 7),
        safety_stocks=(0, 0, 1),
        initial_stocks=(10, 4, 3),
        limit_on_delivery=True,
    ),
    "json": TINY["prp"](3),
}
TEXTS = {name: FORMATS[name].write(instance) for name, instance in SAMPLES.items()}


def read_bytes(tmp_path, content, **options):
    (path := tmp_path / "file.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return rb.read(path, **options)
