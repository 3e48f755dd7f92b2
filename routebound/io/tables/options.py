"""What the user says about the tables, beside what stands in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, unknown
from routebound.instances.validation import listed
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.roles import ROLES
from routebound.io.tables.words.units import Unit, split_unit

Amount = float | str
Capacity = Mapping[str, Amount] | Amount | None

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Options:
    """All of these win over the tables. `changes` are fields of the instance.

    With `cost_per_km`, the distance cost among the changes is for a kilometre, whatever the tables' unit.
    `no_split` also suits a problem that never splits.
    With `roads_follow`, distances and driving times are fetched after the tables are read.
    """

    capacity: Capacity = None
    depot: str | Sequence[float] | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str | Sequence[str]] | None = None
    sheet: str | Mapping[str, str] | None = None
    skip_hidden: bool = False
    changes: Mapping[str, Any] = field(default_factory=dict)
    cost_per_km: bool = False
    no_split: bool = False
    roads_follow: bool = False

    @property
    def decimal_mark(self) -> str | None:
        if self.decimal is not None and self.decimal.lower() not in _DECIMAL_MARKS:
            raise unknown("decimal mark", self.decimal, ("point", "comma"))
        return self.decimal and _DECIMAL_MARKS[self.decimal.lower()]

    @cached_property
    def assigned(self) -> list[tuple[str, str]]:
        """Roles, or names of products, each with the heading that the user gave it."""
        if not isinstance(self.columns, Mapping | None):
            raise InputError('columns: expected a heading for each role, as in {"name": "Store"}')
        products = set(map(key, self.capacity)) if isinstance(self.capacity, Mapping) else set()
        return [
            (key(role) if key(role) in products else _role(role), str(label))
            for role, labels in (self.columns or {}).items()
            for label in listed(labels)
        ]


def _role(name: str) -> str:
    if key(name) in ROLES or heading(name).measure:
        return key(name)
    ranked = [(rank, at, role) for at, role in enumerate(ROLES) if (rank := heading(name).rank(ROLES[role]))]
    return min(ranked)[2] if ranked and heading(name).understood else key(name)


def amount(given: Amount, option: str) -> tuple[float, Unit | None]:
    """A number above zero, which as text may have a unit."""
    number, unit = split_unit(given) if isinstance(given, str) else (given, None)
    with located(option):
        return checked_number(number, 1e-300), unit
