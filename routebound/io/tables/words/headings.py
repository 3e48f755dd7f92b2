"""What a heading says, in the English words of the vocabulary, and how well that suits a role."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from routebound.io.tables.words.cells import as_text
from routebound.io.tables.words.roles import Role
from routebound.io.tables.words.spelling import dictionary, folded, tokens
from routebound.io.tables.words.units import CURRENCY, UNITS, Unit, unit_named
from routebound.io.tables.words.vocabulary import WORDS

_MEANINGS = dictionary(WORDS.items())
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_RATIO = re.compile(r"(\w+)(?:\s*/\s*|[\s_](?:per|pro|je|par|por)[\s_])([^\W_]+)", re.IGNORECASE)
_MULTIPLE = re.compile(r"\b1?0?00 ?[^\W\d_]+$")
_ENDINGS = ("s", "es", "en", "n", "e", "er")
_SHORT_PARTS = ("x", "y", "id", "nr", "no")
_NO = ("no", "n", "false", "0", "nein", "non", "nee", "nie", "não", "nej", "falsch", "faux")
_LONGEST_HEADING = 120
_OF_A_LOAD = frozenset(
    {"weight", "volume", "quantity", "total", "order", "delivery", "load", "count", "id", "name", "line"}
)


def key(label: Any) -> str:
    """A heading without its letter case, spacing and punctuation."""
    return re.sub(r"[\s_\-]+", " ", as_text(label).casefold()).strip()


def bare(label: Any) -> str:
    """Without a unit in brackets, as in "capacity (kg)"."""
    text = key(label)
    return re.sub(r"\s*[(\[].*[)\]]$", "", text) if len(text) <= _LONGEST_HEADING else text


@dataclass(frozen=True)
class Heading:
    text: str
    words: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()
    unit: Unit | None = None
    # The litres of "kg per litre".
    per: Unit | None = None

    @property
    def understood(self) -> bool:
        return bool(self.words or self.unit) and not self.unknown

    @property
    def measure(self) -> str | None:
        """Weight, volume or a kind of pack, if the heading names one and nothing else."""
        return None if self.unknown or self.words - _OF_A_LOAD - {"max", "capacity", "vehicle"} else self.dimension

    @property
    def dimension(self) -> str | None:
        if self.unit is not None and self.unit.kind in ("weight", "volume", "pack"):
            return self.unit.measure
        return next((word for word in ("weight", "volume") if word in self.words), None)

    def rank(self, role: Role) -> tuple[int, int] | None:
        """The lower the better; None if it does not suit. A rank that starts with 0 is one of the role's headings."""
        if (text := bare(self.text)) and text in (headings := role.headings.split(", ")):
            return 0, headings.index(text)
        if self.unknown and not role.loose:
            return None
        said = self.words | ({self.unit.kind} if self.unit else set())
        for at, phrase in enumerate(role.phrases.split(", ")):
            needed = set(phrase.split())
            if needed and needed <= said and self.words <= needed.union(role.also.split()):
                return 2 if self.unknown else 1, at
        return None


def heading(label: Any) -> Heading:
    return _heading(as_text(label))


@lru_cache(maxsize=8192)
def _heading(text: str) -> Heading:
    if len(text) > _LONGEST_HEADING:
        return Heading(text, unknown=(text,))
    if (ratio := _RATIO.search(text)) and (per := unit_named(ratio[2])) and per.kind in ("volume", "pack"):
        first = _heading(ratio[1])
        if (first.unit.kind if first.unit else first.dimension) in {"weight", "volume", "time"} - {per.kind}:
            said = _heading(text.replace(ratio[0], ratio[1]))
            return Heading(text, said.words | {"per", "unit"}, said.unknown, said.unit, per)
    if (multiple := _MULTIPLE.search(text)) and unit_named(multiple[0]):
        return replace(_heading(f"{text[: multiple.start()]}({multiple[0]})"), text=text)
    unit, meanings, unknown = None, list[str](), list[str]()
    parts = _parts(re.sub(r"(?i)\bkm ?/ ?[hu]r?\b", "kmh", _BRACKETS.sub(" ", text)).replace("#", " no "))
    for at, part in enumerate(parts):
        # Before other words, "min" is a minimum and a lone letter is an initial.
        if part in UNITS and (at == len(parts) - 1 or (len(part) > 1 and part != "min")):
            # Litres per km and tonne-km are no distances.
            meanings += [unit.kind] if unit and unit.kind != "distance" == UNITS[part].kind else []
            unit = UNITS[part]
        elif part in _MEANINGS:
            meanings += _MEANINGS[part].split()
        else:
            unknown.append(part)
    for remark in _BRACKETS.findall(text):
        if named := unit_named(remark):
            unit = named
        elif all(part in _MEANINGS for part in _parts(remark)):
            meanings += [word for part in _parts(remark) for word in _MEANINGS[part].split()]
    if re.search(rf"(?:{CURRENCY}) ?(?:/|per |pro )", text.lower()):
        meanings.append("cost")
    return Heading(text, frozenset(meanings), tuple(unknown), unit)


def answer(cell: Any) -> bool | None:
    """Whether it says yes or no, if it says either."""
    if key(cell) in _NO:
        return False
    return True if key(cell) in ("y", "1", "j") or heading(cell).words == {"yes"} else None


def _parts(text: str) -> list[str]:
    """Known phrases are joined, and compounds are taken apart."""
    words, parts = list[str](), list[str]()
    for word in re.findall(r"[^\W_]+", text):
        whole = folded(word)
        humps = tokens(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word))
        words += [whole] if _pieces(whole) or not any(map(_pieces, humps)) else humps
    while words:
        size = next((size for size in (3, 2) if len(words) >= size and _is_phrase(words[:size])), 1)
        joined, words = " ".join(words[:size]), words[size:]
        parts += _pieces(joined) or [joined]
    return parts


def _is_phrase(words: list[str]) -> bool:
    return " ".join(words) in _MEANINGS or " ".join(words) in UNITS


@lru_cache(maxsize=8192)
def _pieces(word: str) -> tuple[str, ...]:
    """The known words that it is made of, as "kundenname" is of "kunde" and "name"."""
    if stem := _stem(word):
        return (stem,)
    for cut in range(len(word) - 1, 0, -1) if len(word) <= 40 else ():
        if (first := _stem(word[:cut])) and _is_part(first) and (rest := _pieces(word[cut:])) and _is_part(rest[0]):
            return first, *rest
    return ()


def _stem(word: str) -> str | None:
    if word in _MEANINGS or word in UNITS:
        return word
    stems = (word.removesuffix(ending) for ending in _ENDINGS if len(word) - len(ending) > (2 if ending == "s" else 3))
    return next((stem for stem in stems if stem in _MEANINGS), None)


def _is_part(word: str) -> bool:
    """Short words turn up inside any long one by chance."""
    return word in (*_SHORT_PARTS, "kg", "km", "geo", "gps") or len(word) > (4 if _MEANINGS.get(word) == "" else 2)
