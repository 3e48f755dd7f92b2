"""Units of mass, volume, distance, time and packing, and the conversions between them."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from routebound.errors import InputError
from routebound.io.tables.words.spelling import dictionary, folded


class Unit(NamedTuple):
    """Units of one `kind` convert by their `size`. Packs, such as pallets and cases, never do."""

    name: str
    kind: str
    size: float = 1.0

    @property
    def measure(self) -> str:
        return self.name if self.kind == "pack" else self.kind

    @property
    def single(self) -> "Unit":
        """The km of "100 km"."""
        return unit_named(self.name.lstrip("10 ")) or self


KM, METRE, MINUTE = Unit("km", "distance", 1000), Unit("m", "distance"), Unit("min", "time", 60)
HOUR = Unit("h", "time", 3600)

_SPELLINGS = {
    Unit("g", "weight", 0.001): "g gram grams gramm",
    Unit("kg", "weight"): "kg kgs kilo kilos kilogram kilograms kilogramm kilogrammes kilogramos",
    Unit("t", "weight", 1000): "t mt ton tons tonne tonnes tonnen tonnage tonelada toneladas tonnellate tony",
    Unit("lb", "weight", 0.45359237): "lb lbs pounds",
    Unit("ml", "volume", 0.001): "ml",
    Unit("l", "volume"): "l lt ltr ltrs litre litres liter liters litro litros litri litry dm3",
    Unit("hl", "volume", 100): "hl hectolitres hektoliter",
    Unit("m3", "volume", 1000): "m3 cbm kl cubic_metres cubic_meters kubikmeter",
    Unit("ft3", "volume", 28.316846592): "ft3 cuft cft cubic_feet",
    Unit("US gallons", "volume", 3.785411784): "us_gal us_gallons",
    Unit("UK gallons", "volume", 4.54609): "uk_gal uk_gallons imp_gal imperial_gallons",
    # The two gallons differ by a fifth, so one that does not say which is not converted.
    Unit("gallons", "pack"): "gal gallon gallons",
    METRE: "m metre metres meter meters metros metri",
    KM: "km kms kilometre kilometres kilometer kilometers kilometros chilometri",
    Unit("miles", "distance", 1609.344): "mi mile miles meilen",
    Unit("ft", "distance", 0.3048): "ft feet",
    Unit("s", "time"): "s sec secs sek second seconds sekunden secondes segundos secondi",
    MINUTE: "min mins minute minutes minuten minutos minuti minuty minuter",
    HOUR: "h hr hrs hour hours std stunde stunden heures horas ore uur uren godz timmar",
    Unit("km/h", "speed", 1000): "kmh kph kmph kmu",
    Unit("mph", "speed", 1609.344): "mph",
    Unit(
        "pallets", "pack"
    ): """pal pall plt plts pallet pallets palette paletten palettes palet palets pale pales palety
        paletes pallar paller bancali pedane epal europaletten stellplätze pallet_places pallet_spaces""",
    Unit("cases", "pack"): """case cases cs box boxes carton cartons ctn ctns karton kartons caja cajas cartoni scatole
        dozen caixas kartony""",
    Unit("crates", "pack"): "crate crates kiste kisten caisse caisses casse kratten tray trays totes",
    Unit("cages", "pack"): "cage cages roll_cages rollcontainer rollcontainers rolcontainer rolcontainers rollis",
    Unit("parcels", "pack"): "parcel parcels package packages pakete colis colli bultos paquetes pakketten paczki",
    Unit("pieces", "pack"): "pc pcs piece pieces ea stk stück piezas pezzi pz stuks szt sztuk",
    Unit("bags", "pack"): "bag bags sack sacks säcke sacs sacos sacchi zakken",
    Unit("kegs", "pack"): "keg kegs barrels drums fässer futs",
    Unit("loading metres", "pack"): "ldm lademeter loading_metres loading_meters",
}
UNITS = dictionary(_SPELLINGS.items())
_MULTIPLE = re.compile(r"(x?1?000|100|thousands?(?:of)?|tsd)?(.*)")
CURRENCY = r"[€$£¥]|zł|\b(?:eur|euros?|gbp|usd|chf|pln|sek|nok|dkk|czk|kr)\b"


@lru_cache(maxsize=4096)
def unit_named(text: str) -> Unit | None:
    """Also in "in kg", "per km", "€/km" and "1000 litres"."""
    bare = re.sub(rf"^\s*(?:{CURRENCY})?\s*(?:/|(?:in|en|per|pro|par|por)\s)", "", folded(text))
    times, name = _MULTIPLE.findall(re.sub(r"[\W_]", "", bare))[0]
    if not times or (unit := UNITS.get(name)) is None:
        return UNITS.get(times + name)
    factor = 100 if times == "100" else 1000
    return Unit(f"{factor} {unit.name}", unit.kind, factor * unit.size)


def split_unit(text: str) -> tuple[str, Unit | None]:
    """The number and the unit of a text such as "3,5 t"."""
    found = re.fullmatch(r"(.*?\d)\s*([^\d\s.,].{0,24})", text.strip()[:80])
    unit = found and not re.search(r"00", found[2]) and unit_named(found[2])
    return (found[1], unit) if found and unit else (text, None)


def converted(value: float, source: Unit, target: Unit) -> float:
    # Without the rounding, 0.007 t would not be 7 kg to the last digit.
    return value if source == target else float(f"{value * source.size / target.size:.15g}")


@dataclass
class Scale:
    """Numbers that must agree in their unit. Unless it has one from the start, it takes the first that it meets."""

    subject: str
    notes: list[str]
    unit: Unit | None = None

    def convert(self, value: float, unit: Unit | None) -> float:
        if unit is None:
            return value
        self.unit = self.unit or unit
        if unit == self.unit:
            return value
        if unit.measure != self.unit.measure:
            raise InputError(
                f"this is in {unit.name}, which cannot be converted to the {self.unit.name} of {self.subject}; "
                "give both in one unit"
            )
        if (note := f"Converted {unit.name} to {self.unit.name} for {self.subject}.") not in self.notes:
            self.notes.append(note)
        return converted(value, unit, self.unit)

    def price(self, value: float, per: Unit | None) -> float:
        """A price for one `per` as a price for one of the scale's unit."""
        if per is None or (self.unit or per).measure != per.measure:
            return value
        self.unit = self.unit or per.single
        size = self.convert(1, per)
        return value if size == 1 else float(f"{value / size:.15g}")
