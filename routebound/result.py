"""What a solve returns, and its file."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from routebound.common.files import PathLike, decode, json_fields, parse_json, read_bytes, write_atomically
from routebound.errors import InputError, located, warnings_among
from routebound.instances.plan import Plan
from routebound.io.formats.native import require_version
from routebound.io.formats.plans import RESULT_FORMAT, RESULT_VERSION

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

OPTIMALITY_GAP = 1e-6


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) / bound, as in the papers."""
    if cost is None or bound is None:
        return None
    if cost <= bound:
        return 0.0
    return (cost - bound) / bound if bound > 0 else None


class Progress(NamedTuple):
    """The best cost and bound at some moment."""

    seconds: float
    cost: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)


class Stage(NamedTuple):
    """The best cost and bound when a stage ended, and how long it took."""

    name: str
    seconds: float
    cost: float | None
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan and a valid lower bound, as far as they were found.

    With `kept_periods`, status and bound cover only the plans that begin with so many periods of the given one.
    """

    problem: str | None = None
    instance: str | None = None
    method: str | None = None
    seed: int | None = None
    status: Status = "unknown"
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    bound_source: str | None = None
    distance_rule: str | None = None
    fingerprint: str | None = field(default=None, repr=False)
    costs: Mapping[str, float] = field(default_factory=dict, repr=False)
    avoidable_cost: float | None = field(default=None, repr=False)
    kept_periods: int = field(default=0, repr=False)
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    stages: tuple[Stage, ...] = field(default=(), repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    plan: Plan | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what probably makes the plan wrong for the user."""
        return warnings_among(self.notes)

    def __str__(self) -> str:
        kept = f" with {self.kept_periods} kept period{'s' * (self.kept_periods > 1)}" if self.kept_periods else ""
        parts: list[str] = [self.status + kept]
        parts += [f"{name} {value:,.2f}" for name in ("cost", "bound") if (value := getattr(self, name)) is not None]
        parts += [] if self.gap is None else [f"gap {self.gap:.2%}"]
        parts += [] if self.seconds is None else [f"{self.seconds:.1f} s"]
        return f"{self.instance or self.problem} by {self.method}: {', '.join(parts)}"

    def to_dict(self) -> dict[str, Any]:
        # A reader of version 1 would drop vehicles, times and what the bound covers without a word.
        version = RESULT_VERSION if self.kept_periods or (self.plan is not None and self.plan.has_rules) else 1
        document: dict[str, Any] = {"format": RESULT_FORMAT, "version": version}
        for name in (entry.name for entry in dataclasses.fields(self)):
            document[name] = getattr(self, name)
            if name == "bound":
                document["gap"] = self.gap
            if name == "interrupted":
                document["warnings"] = list(self.warnings)
        for name in ("fingerprint", "kept_periods"):
            if not document[name]:
                del document[name]
        return document | {
            "costs": dict(self.costs),
            "notes": list(self.notes),
            "stages": [stage._asdict() for stage in self.stages],
            "history": [moment._asdict() for moment in self.history],
            "plan": None if self.plan is None else self.plan.to_dict(),
        }

    def to_json(self) -> str:
        entries = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in self.to_dict().items())
        return "{\n" + ",\n".join(entries) + "\n}\n"

    def write(self, path: PathLike) -> None:
        """Write the result file, in JSON."""
        write_atomically(path, self.to_json())

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> "Result":
        given = {key: value for key, value in json_fields(document, "the result").items() if value is not None}
        require_version({"version": RESULT_VERSION} | given, RESULT_VERSION)
        values = {entry.name: given[entry.name] for entry in dataclasses.fields(Result) if entry.name in given}
        try:
            values |= {key: float(given[key]) for key in ("cost", "bound", "seconds") if key in given}
            values["kept_periods"] = int(given.get("kept_periods", 0))
            values["notes"] = tuple(map(str, given.get("notes", ())))
            values["stages"] = tuple(Stage(**stage) for stage in given.get("stages", ()))
            values["history"] = tuple(Progress(**moment) for moment in given.get("history", ()))
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the result's figures are malformed: {error}") from None
        values["plan"] = Plan.from_dict(given) if "plan" in given else None
        return Result(**values)


def read_result(path: PathLike) -> Result:
    """A result file as it was stored. `check` verifies its plan."""
    with located(path):
        return Result.from_dict(parse_json(decode(read_bytes(path)).content))
