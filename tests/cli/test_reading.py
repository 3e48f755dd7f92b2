import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, workbook


@pytest.fixture
def converted(cli, tmp_path):
    """The instance that these options make of a file."""

    def call(name, *options):
        code, _, errors = cli("convert", name, "read.json", *options)
        assert code == 0, errors
        return rb.read(tmp_path / "read.json")

    return call


def test_options_give_columns_a_depot_and_rules(converted, tmp_path):
    (tmp_path / "day.csv").write_text("Zork,Nord,Ost,Blip (t)\nAsh,50.1,-8,25\nElm,50.2,-8,3\n")
    instance = converted(
        *("day.csv", "--capacity", "9000 kg", "--depot", "50,-8", "--column", "lat=Nord,lon=Ost"),
        *("--column", "name=Zork", "--speed", "30mph", "--stop-minutes", 5),
        *("--divide-large-orders", "--unserved-cost", 70),
    )
    assert (instance.coordinates[0].tolist(), instance.capacities.tolist()) == ([50, -8], [9])
    assert (instance.speed, instance.stop_minutes.tolist()) == (48.28032, [5, 5])
    assert (instance.divide_large_orders, instance.unserved_costs.tolist()) == (True, [70, 70])


def test_options_choose_a_sheet_and_skip_its_hidden_rows(converted, tmp_path):
    book = workbook({"Monday": SHOPS[:3], "Tuesday": SHOPS})
    book["Tuesday"].row_dimensions[3].hidden = True
    book.save(tmp_path / "week.xlsx")
    assert converted("week.xlsx", "--capacity", 9, "--sheet", "Tuesday", "--skip-hidden").customers == (
        "Birch",
        "Cedar",
    )


def test_a_cost_per_km_is_for_a_kilometre_of_a_matrix_in_metres(converted, tmp_path):
    matrix = [["from", "to", "metres"], ["depot", "Ash", 5000]]
    workbook({"customers": SHOPS[:3], "distances": matrix}).save(tmp_path / "day.xlsx")
    instance = converted("day.xlsx", "--capacity", 9, "--cost-per-km", 2)
    assert instance.distances[0, 1] * instance.distance_cost == 10


def test_a_speed_replaces_the_durations_of_a_file_that_is_no_table(converted, tmp_path):
    matrix = [[0, 1], [1, 0]]
    rb.write(rb.MCVRP(demands=[1], capacities=[2], distances=matrix, durations=matrix), tmp_path / "day.json")
    instance = converted("day.json", "--speed", 40)
    assert (instance.speed, instance.durations) == (40, None)
