import csv
import json
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest

import routebound as rb
from routebound.instances.templates import example
from routebound.result import Progress

ODD_NAMES = ["=1+1", "<b>bold</b>", "007", "$x^$", "@SUM(A1)", "[red]\x1b[31m", "</svg><script>", "_漢字"]


def solved(instance):
    return instance, rb.solve(instance, "construct")


@pytest.fixture(scope="module", params=["mcvrp", "lrp", "prp"])
def odd(request):
    instance = example(request.param)
    renamed = {"customers": [*ODD_NAMES, *instance.customers[len(ODD_NAMES) :]], "name": "<i>title"}
    return solved(
        instance.replace(
            **renamed | ({"depots": ODD_NAMES[:5]} if request.param == "lrp" else {"products": ODD_NAMES[1:4]})
        )
    )


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text.append(data)


def test_the_report_is_self_contained_and_shows_names_as_text(odd, tmp_path):
    rb.write_result(*odd, path := tmp_path / "plan.html")
    page = Page(path.read_text(encoding="utf-8"))
    assert page.tags.count("svg") >= 2 and "table" in page.tags
    assert not {"script", "b", "link", "img"} & set(page.tags)
    assert all(link.startswith("#") for link in page.links)
    assert {"<b>bold</b>", "$x^$", "</svg><script>", "<i>title"} <= set(page.text)


def test_the_report_charts_cost_and_bound_over_time(tmp_path):
    instance, result = solved(example("mcvrp"))
    history = (Progress(0.1, 2 * result.cost, None), Progress(1, result.cost, 0.9 * result.cost))
    rb.write_result(instance, replace(result, history=history), path := tmp_path / "plan.html")
    assert {"Cost and bound over time", "cost", "lower bound"} <= set(Page(path.read_text(encoding="utf-8")).text)


def test_the_workbook_has_every_table_and_no_formula(odd, tmp_path):
    instance, result = odd
    rb.write_result(instance, result, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    own = {"mcvrp": set(), "lrp": {"Depots"}, "prp": {"Production", "Stocks"}}[instance.problem]
    assert set(book.sheetnames) == {"Summary", "Costs", "Routes", "Stops"} | own
    assert dict(book["Costs"].values)["total"] == pytest.approx(result.cost)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", "007"} <= {cell.value for cell in cells}
    assert all(cell.data_type != "f" for cell in cells)


def test_the_csv_lists_every_stop_and_no_formula(odd, tmp_path):
    instance, result = odd
    rb.write_result(instance, result, path := tmp_path / "plan.csv")
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    stops = [row["Customer"] for row in rows if row["Table"] == "Stops"]
    assert len(stops) == sum(len(route.customers) for route in rb.check(instance, result.plan).routes)
    assert "'=1+1" in stops
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row.values())


def test_the_terminal_gets_no_control_characters(odd):
    text = rb.summary(*odd)
    assert "\x1b" not in text and r"[red]\x1b[31m" in text and "=1+1" in text


def test_odd_names_survive_tables(tmp_path):
    names = [*ODD_NAMES[:5], "'=quoted", 'a,"b";c']
    instance = rb.generate.random_cvrp(7).replace(customers=names)
    for target in ("book.xlsx", "folder"):
        rb.write(instance, tmp_path / target)
        assert rb.read(tmp_path / target).customers == tuple(names)


def test_geojson_has_longitude_first_and_closed_routes(tmp_path):
    instance, result = solved(example("mcvrp"))
    rb.write_result(instance, result, path := tmp_path / "plan.geojson")
    shapes = [feature["geometry"] for feature in json.loads(path.read_text())["features"]]
    lines = [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]
    assert len(lines) == len(result.plan.routes)
    assert all(line[0] == line[-1] == [5.08, 52.091] for line in lines)


def test_a_sol_file_keeps_even_a_split_plan(tmp_path):
    import vrplib

    instance = rb.MCVRP(
        coordinates=[[0, 0], [1, 0], [0, 1]], demands=[[1, 1], [1, 1]], capacities=2, customers=["b", "a"]
    )
    plan = rb.Plan((rb.Route((rb.Stop("a", ("2",)), rb.Stop("b"))), rb.Route((rb.Stop("a", ("1",)),))))
    rb.write_result(instance, rb.Result(plan=plan), path := tmp_path / "plan.sol")
    assert rb.read_plan(path, instance) == plan
    assert vrplib.read_solution(path)["routes"] == [[2, 1], [2]]


def test_a_map_is_drawn_without_coordinates_and_keeps_the_distances():
    instance, result = solved(rb.MCVRP(distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]], demands=[1, 1], capacities=2))
    (ax,) = rb.plots.routes(instance, result).axes
    one, other = ax.collections[2].get_offsets()
    assert sum((one - other) ** 2) == pytest.approx(25)
    assert ax.figure._repr_png_().startswith(b"\x89PNG")
