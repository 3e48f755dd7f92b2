"""A VRPLIB file as its fields and sections."""

import re

from routebound.errors import InputError, warning
from routebound.io.formats.lines import Line, is_number, is_road, split_lines

# These come as one field for all, or as a section with a row for each vehicle.
BY_VEHICLE = ["CAPACITY", "VEHICLES_DEPOT", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"]
BY_VEHICLE += ["VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE", "VEHICLES_ALLOWED_CLIENTS", "VEHICLES_RELOAD_DEPOT"]
_EITHER = {*BY_VEHICLE, "SERVICE_TIME", "RELEASE_TIME", "PRIZE"}
_FIELDS = _EITHER | {"NAME", "COMMENT", "TYPE", "DIMENSION", "DISTANCE", "VEHICLES"}
_FIELDS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"}
_SECTIONS = _EITHER | {"NODE_COORD", "DEMAND", "DEPOT", "EDGE_WEIGHT", "DISPLAY_DATA", "TIME_WINDOW"}
# What the names of other fields tell of them: that they describe the file, or that they state a rule.
_REMARK = re.compile(
    r"BEST|BKS|OPT|BOUND|SOLUTION|OBJ|AUTHOR|SOURCE|DATE|CREATED|VERSION|SEED|LICEN|REFERENCE|URL|NOTE|DESCR"
)
_RULE = re.compile(
    r"MAX|MIN|LIMIT|VEHICLE|SALESMEN|TRUCK|CAPACITY|TIME|DURATION|COST|DEPOT|DEMAND|SCALE|ROUND|ENERGY|STATION|RISK|SETS|EDGE"
)


def is_vrplib(text: str) -> bool:
    return re.search(r"^[ \t]*(NODE_COORD_SECTION|DEMAND_SECTION|EDGE_WEIGHT_\w+)", text, re.I | re.M) is not None


class File:
    def __init__(self, text: str) -> None:
        self.fields: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        self.comments: list[str] = []
        self.notes: list[str] = []
        rows = None
        for line in split_lines(text):
            if line.words[0].startswith("#"):
                continue
            if rows is not None and (not line.words[0][0].isalpha() or is_road(line.words[0])):
                rows.append(line)
                continue
            first, *rest = " ".join(line.words).replace(":", " ", 1).split() or [":"]
            key = first.upper()
            name = first.upper().removesuffix("_SECTION")
            if key == "EOF":
                break
            if name in self.sections or (name in self.fields and name != "COMMENT"):
                raise line.error(f"{name} appears twice")
            rows = None
            if key != name and name in _SECTIONS:
                rows = self.sections[name] = [Line(line.position, rest)] * bool(rest)
            elif key in _FIELDS:
                self.fields[key] = Line(line.position, rest)
                self.comments += [" ".join(rest)] * (key == "COMMENT")
            else:
                self._pass_over(line)

    def _pass_over(self, line: Line) -> None:
        name, colon, value = (part.strip() for part in " ".join(line.words).partition(":"))
        key = name.upper()
        is_remark = _REMARK.search(key) and not key.startswith("VEHICLES_")
        if not colon or "SECTION" in key or (_RULE.search(key) and not is_remark):
            raise line.error(
                f"{name if colon else line.words[0]!r:.40} is not supported, and ignoring it could change the problem"
            )
        if is_remark or not is_number(value):
            self.notes.append(f"The field {name!r:.40} is not used.")
        else:
            self.notes.append(warning(f"the field {name!r:.40} is unknown; if it states a rule, plans may break it."))

    def has(self, key: str) -> bool:
        return key in self.sections or bool(self.text(key))

    def field(self, key: str) -> Line:
        if key not in self.fields:
            raise InputError(f"the field {key} is missing")
        return self.fields[key]

    def text(self, key: str) -> str:
        return " ".join(self.fields[key].words) if key in self.fields else ""

    def optional(self, key: str) -> float:
        return self.fields[key].number(0, key) if key in self.fields else 0

    def section(self, key: str) -> list[Line]:
        if not self.sections.get(key):
            raise InputError(f"{key}_SECTION is missing or empty; is the file cut short?")
        return self.sections[key]

    def numbered(self, key: str, count: int, width: int | None, layout: str, kind: str = "node") -> dict[int, Line]:
        """The rows of a section by their first value, which they keep. `width` counts the values after it."""
        found: dict[int, Line] = {}
        for line in self.section(key):
            number = (line if width is None else line.expect(1 + width, f"{kind}, {layout}")).whole(0, f"the {kind}")
            if found.setdefault(number, line) is not line:
                raise line.error(f"{kind} {number} appears twice in {key}_SECTION")
        if len(found) != count:
            source = "DIMENSION" if kind == "node" else "the fleet"
            raise line.error(f"{key}_SECTION ends after {len(found)} {kind}s, but {source} calls for {count}")
        return found

    def by_node(self, key: str, nodes: list[int], width: int, layout: str) -> list[Line]:
        found = self.numbered(key, len(nodes), width, layout)
        for node in sorted(found.keys() - set(nodes)):
            raise found[node].error(f"node {node} is not in DEMAND_SECTION")
        return [found[node] for node in nodes]
