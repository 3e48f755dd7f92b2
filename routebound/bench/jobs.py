"""One run of an experiment. It carries its instance, so that it needs no shared disk."""

import hashlib
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from routebound import api, methods
from routebound.common.child import Channel, Child
from routebound.common.parameters import assignments, resolve
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.io.formats.native import write_native
from routebound.result import Result

Record = dict[str, Any]

# A run that is this late, compilation included, is taken to hang.
_GRACE_SECONDS = 300


@dataclass(frozen=True)
class Case:
    """An instance, the set that it is averaged in, and the cost to compare with."""

    name: str
    set: str
    instance: Instance
    best_known: float | None = None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(write_native(self.instance).encode()).hexdigest()


@dataclass(frozen=True)
class Job:
    """`method` is a method's name or "bound", with any parameters after it, as in "ma:start=S1:neighbours=0".

    `limits` are further arguments of `solve`. `solver` is a function to call instead, with this job.
    """

    case: Case
    method: str
    seed: int
    limits: Mapping[str, Any] = field(default_factory=dict)
    solver: Callable[["Job"], Result] | None = None

    @cached_property
    def key(self) -> str:
        """Changes with anything that could change the outcome, so that a rerun never reuses a stale one."""
        identity = (
            self.case.set,
            self.case.name,
            self.case.digest,
            self.method,
            self.seed,
            sorted(self.limits.items()),
        )
        words = f"{self.case.name:.40}-{self.method.partition(':')[0]}-{self.seed}"
        readable = "".join(letter if letter.isascii() and letter.isalnum() else "-" for letter in words)
        return f"{readable}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:12]}"


def parse_method(method: str) -> tuple[str, dict[str, str]]:
    name, *settings = method.split(":")
    return name.strip().lower(), assignments(settings)


def require_method(method: str, problems: set[str]) -> None:
    """Refuses a method that could run on none of these problems."""
    name, parameters = parse_method(method)
    errors = []
    for problem in sorted(problems) if name != "bound" else ():
        try:
            entry = methods.find(name, problem)
            if parameters:
                resolve(entry.load()[1], parameters)
            return
        except InputError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def solve_job(job: Job) -> Result:
    name, parameters = parse_method(job.method)
    if name == "bound":
        return api.bound(
            job.case.instance, **{key: job.limits[key] for key in ("time_limit", "threads") if key in job.limits}
        )
    return api.solve(job.case.instance, name, seed=job.seed, parameters=parameters, **job.limits)


def execute(job: Job) -> Record:
    """In a process of its own, so that a crash fails this run alone."""
    with Child(_serve) as child:
        child.channel.send(job)
        try:
            record: Record | None = child.channel.receive(2 * job.limits.get("time_limit", 30) + _GRACE_SECONDS)
        except EOFError:
            return {"error": str(child.failure())}
    return record or {"error": "it did not end in time"}


def _serve(channel: Channel) -> None:
    job = channel.receive()
    try:
        channel.send({"result": (job.solver or solve_job)(job).to_dict(), "peak_mb": _peak_megabytes()})
    except InputError as error:
        channel.send({"error": str(error)})


def _peak_megabytes() -> float | None:
    """Of this process and its largest child together."""
    if sys.platform == "win32":
        return None
    import resource

    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))
