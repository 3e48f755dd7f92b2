import csv
import io

import pytest

import routebound as rb
from tests.io.tables.exports import DEPOT, EXPORTS, POINTS, ROADS
from tests.io.tables.files import SHOPS, read, said, with_columns
from tests.support import EXAMPLES


def require_the_day(instance, export):
    assert [name.casefold() for name in instance.customers] == [name.casefold() for name in export.names]
    sizes = [8, 20] if len(export.demands[0]) > 1 else [20]
    # As shares of the vehicle, since an export may be in tonnes or in kilograms.
    assert (instance.demands / instance.capacities * sizes).tolist() == [pytest.approx(row) for row in export.demands]
    if export.roads:
        assert instance.distances.tolist() == ROADS
    else:
        assert instance.geographic
        assert instance.coordinates.tolist() == [pytest.approx(point) for point in (DEPOT, *POINTS)]


@pytest.mark.parametrize("name", EXPORTS)
def test_a_planners_export_loads_as_it_is(tmp_path, name):
    export = EXPORTS[name]
    instance = read(tmp_path, export.content, capacity=export.capacity, **export.options)
    require_the_day(instance, export)
    assert len(instance.warnings) == (name == "own-words")


@pytest.mark.parametrize("name", [name for name, export in EXPORTS.items() if isinstance(export.content, str)])
@pytest.mark.parametrize(
    ("case", "separator", "encoding"), [(str.upper, "\t", "utf-16"), (str.lower, "|", "utf-8-sig")]
)
def test_case_separator_and_encoding_change_nothing(tmp_path, name, case, separator, encoding):
    export, text = EXPORTS[name], io.StringIO()
    own = max(",;\t", key=export.content.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(case(export.content)), delimiter=own)
    csv.writer(text, delimiter=separator).writerows(rows)
    require_the_day(
        read(tmp_path, text.getvalue().encode(encoding), capacity=export.capacity, **export.options), export
    )


def test_what_was_taken_for_what_is_said(tmp_path):
    notes = said(read(tmp_path, EXPORTS["german-erp"].content, capacity=20))
    assert "'Kundenname' as name, 'Breitengrad' as lat, 'Längengrad' as lon, 'Menge (Pal.)' as quantity" in notes
    assert "The depot is 'Zentrallager', in row 5." in notes


def test_strict_reading_stops_at_a_warning_about_a_column_or_about_the_data():
    assert rb.from_tables(customers=SHOPS, capacity=9, strict=True).warnings == ()
    with pytest.raises(rb.InputError, match=r"strict.*'ice' is not used"):
        rb.from_tables(customers=with_columns(ice=[None, 1, 5, 2]), capacity=9, strict=True)
    with pytest.raises(rb.InputError, match=r"strict.*'Ash' is at 0, 0"):
        shops = {"name": ["depot", "Ash", "Birch"], "lat": [50, 0, 50.1], "lon": [8, 0, 8], "demand": [0, 1, 1]}
        rb.from_tables(customers=shops, capacity=9, strict=True)


def test_a_cost_that_the_vehicles_own_override_is_warned_of():
    assert "does not hold for truck, van" in rb.read(EXAMPLES / "distributor", route_cost=5).warnings[0]
