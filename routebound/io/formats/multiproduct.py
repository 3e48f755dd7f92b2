"""The labelled blocks of Rodrigues, Santos and Almada-Lobo's multi-product PRP instances."""

import re

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.instances.prp import PRP
from routebound.io.formats.lines import Line, page, row, split_lines
from routebound.numeric.network import Network

_SIZES = ("customers", "products", "vehicles", "periods")
_BLOCKS = ("B", "b_p", "c_p", "s_p", "M", "U_pi", "I_pi0", "h_pi", "C", "f", "a_ik", "coordXY", "d_pit")
_UNLIMITED = 1e14


def is_multiproduct(text: str) -> bool:
    return re.search(r"number\s+of\s+(customers|products)\s*=", text[:4096], re.IGNORECASE) is not None


class _Blocks:
    def __init__(self, text: str) -> None:
        self._found: dict[str, list[Line]] = {}
        known = {label.lower() for label in (*_SIZES, *_BLOCKS)}
        rows: list[Line] | None = None
        for line in split_lines(text):
            left, equals, right = " ".join(line.words).partition("=")
            label = left.strip().lower().removeprefix("number of ")
            if equals and (label in self._found or label not in known):
                raise line.error(f"the block {left.strip()!r:.30} is unknown or appears twice")
            if equals:
                rows = self._found[label] = [Line(line.position, right.split())]
            elif rows is not None:
                rows.append(line)

    def __contains__(self, label: str) -> bool:
        return label.lower() in self._found

    def heading(self, label: str) -> Line:
        if label not in self:
            raise InputError(f"the block {label!r} is missing; is the file cut short?")
        return self._found[label.lower()][0]

    def table(self, label: str, rows: int, columns: int, *, signed: bool = False) -> Array:
        heading = self.heading(label)
        lines = self._found[label.lower()][1:]
        if len(lines) != rows:
            raise heading.error(f"the block {label} needs {rows} rows, but has {len(lines)}")
        what = f"a value of {label}"
        checked = (line.expect(columns, f"a row of {label}") for line in lines)
        if label == "a_ik":
            return np.array([line.roads(0, columns) for line in checked])
        return np.array([[line.number(at, what, signed=signed) for at in range(columns)] for line in checked])


def read_multiproduct(text: str) -> PRP:
    blocks = _Blocks(text)
    customers, products, periods = (blocks.heading(kind).size(0, kind) for kind in _SIZES if kind != "vehicles")
    places = customers + 1
    limits = blocks.table("U_pi", products, places).T
    output = blocks.table("B", 1, 1).item()
    demands = blocks.table("d_pit", products * customers, periods).reshape(products, customers, periods)
    return PRP(
        distances=blocks.table("a_ik", places, places),
        coordinates=blocks.table("coordXY", 2, places, signed=True).T if "coordXY" in blocks else None,
        demands=demands.transpose(1, 0, 2),
        capacity=blocks.table("C", 1, 1).item(),
        vehicles=blocks.heading("vehicles").whole(0, "the number of vehicles") or None,
        route_cost=blocks.table("f", 1, 1).item(),
        production_capacity=output if output < _UNLIMITED else None,
        production_times=blocks.table("b_p", 1, products)[0],
        unit_costs=blocks.table("c_p", 1, products)[0],
        setup_costs=blocks.table("s_p", 1, products)[0],
        holding_costs=blocks.table("h_pi", products, places).T,
        stock_limits=np.where(limits < _UNLIMITED, limits, np.inf),
        initial_stocks=blocks.table("I_pi0", products, places).T,
    )


def write_multiproduct(instance: PRP) -> str:
    sizes = (len(instance.customers), len(instance.products), instance.vehicles or 0, instance.periods)
    blocks = {
        "B = plant capacity": instance.production_capacity[0],
        "b_p = capacity used by a unit": instance.production_times,
        "c_p = unit costs": instance.unit_costs,
        "s_p = setup costs": instance.setup_costs,
        "M = total demand": instance.demands.sum(),
        "U_pi = stock limits": instance.stock_limits.T,
        "I_pi0 = first stocks": instance.initial_stocks.T,
        "h_pi = holding costs": instance.holding_costs.T,
        "C = vehicle capacity": instance.capacity or 1,
        "f = route cost": instance.route_cost,
        "a_ik = travel costs": Network.of(instance).matrix,
        "coordXY = points": None if instance.coordinates is None else instance.coordinates.T,
        "d_pit = demands": np.concatenate(instance.demands.transpose(1, 0, 2)),
    }
    lines = [f"Number of {kind.title()} = {size}" for kind, size in zip(_SIZES, sizes, strict=True)]
    for heading, values in blocks.items():
        if values is not None:
            # No limit has a number of its own in this format, but a missing road has none.
            table = np.atleast_2d(values if heading.startswith("a_ik") else np.minimum(values, _UNLIMITED))
            lines += ["", heading, *(row(*cells) for cells in table)]
    return page(lines)
