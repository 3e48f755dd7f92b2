"""A sample of each text format."""

import numpy as np

import routebound as rb
from routebound.instances.formats import FORMATS
from routebound.instances.numeric.network import Network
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
    "json": TINY["prp"](3),
}
TEXTS = {name: FORMATS[name].write(instance) for name, instance in SAMPLES.items()}


def read_bytes(tmp_path, content, **options):
    (path := tmp_path / "file.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return rb.read(path, **options)
