import csv
import json

import openpyxl
import pytest

import routebound as rb
from tests.reports.samples import ODD_NAMES, depots_plan, fleet_plan, odd_plan, periods_plan, split_plan


def csv_rows(sample, folder):
    rb.write_result(*sample, path := folder / "plan.csv")
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("sample", "released"),
    [
        (
            split_plan(details={"Phone": list("12345")}),
            "Table,Route,Stop,Customer,Drop frozen,Drop dry,Distance from last,Distance so far,Item,Value,"
            "Component,Cost,Distance,Load frozen,Load dry,Full,Stops",
        ),
        (
            depots_plan(),
            "Table,Route,Depot,Stop,Customer,Drop,Distance from last,Distance so far,Item,Value,Component,Cost,"
            "Open depot,Routes,Load,Capacity,Used,Opening cost,Distance,Full,Stops",
        ),
        (
            periods_plan(),
            "Table,Period,Route,Stop,Customer,Drop bread,Drop rolls,Distance from last,Distance so far,Item,Value,"
            "Component,Cost,Product,Made,Delivered,Plant stock,Customer stock,Distance,Load,Full,Stops,Place,"
            "Stock bread,Stock rolls",
        ),
    ],
)
def test_the_csv_keeps_its_released_columns_in_their_places(sample, released, tmp_path):
    assert ",".join(csv_rows(sample, tmp_path)[0]).startswith(released)


def test_the_csv_has_times_vehicles_tanks_parts_and_who_is_left_out(tmp_path):
    rows = csv_rows(fleet_plan(), tmp_path)

    def column(table, *labels):
        return [tuple(row[label] for label in labels) for row in rows if row["Table"] == table]

    assert column("Stops", "Customer", "Trip", "Drop diesel", "Split")[:3] == [
        ("Ash", "1", "10", "yes"),
        ("Ash", "2", "4", "yes"),
        ("Birch", "2", "2", ""),
    ]
    assert column("Stops", "Vehicle", "Arrives", "Starts", "Address")[-1] == ("van", "07:07", "08:00", "3 High St")
    assert column("Compartments", "Route", "Product", "Load", "Size")[3] == ("2", "petrol", "3", "4")
    assert column("Left out", "Customer", "Price") == [("Fir", "5")]


def test_the_csv_numbers_periods_and_names_them(tmp_path):
    stops = [row for row in csv_rows(periods_plan(), tmp_path) if row["Table"] == "Stops"]
    assert (stops[-1]["Period"], stops[-1]["Period name"]) == ("3", "2027-01-02")


def test_the_csv_has_no_formula_and_no_column_of_the_users_replaces_ours(tmp_path):
    rows = csv_rows(odd_plan(), tmp_path)
    stops = [row for row in rows if row["Table"] == "Stops"]
    assert (stops[0]["Customer"], stops[0]["Route"], stops[0]["Your Route"]) == ("'=1+1", "1", '"><script>')
    assert not any(cell.startswith(("=", "@", "+")) for row in rows for cell in (*row, *row.values()))


def test_warnings_come_first_in_every_file(tmp_path):
    sample = split_plan(capacities=(9000, 36000), notes=["A harmless note."])
    for suffix in ("xlsx", "geojson", "sol", "svg", "html"):
        rb.write_result(*sample, tmp_path / f"plan.{suffix}")
    page = (tmp_path / "plan.html").read_text("utf-8")
    firsts = [
        csv_rows(sample, tmp_path)[0]["Value"],
        openpyxl.load_workbook(tmp_path / "plan.xlsx").active["B2"].value,
        json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["warnings"][0],
        (tmp_path / "plan.sol").read_text("utf-8").splitlines()[0],
        (tmp_path / "plan.svg").read_text("utf-8"),
        page[: page.index("<dl")],
        rb.summary(*sample).splitlines()[0],
    ]
    assert all("Warning: the vehicles are nearly empty" in first for first in firsts)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "html"])
def test_a_result_with_no_plan_or_no_routes_is_written_too(suffix, tmp_path):
    instance = split_plan()[0].replace(demands=[(0, 0)] * 5)
    for result in (rb.Result(status="infeasible"), rb.Result(plan=rb.Plan(), cost=0, bound=0, status="optimal")):
        rb.write_result(instance, result, path := tmp_path / f"{result.status}.{suffix}")
        text = str(list(openpyxl.load_workbook(path).active.values)) if suffix == "xlsx" else path.read_text("utf-8")
        assert result.status in text and "nobody has ordered" in text


def test_a_sol_file_keeps_even_a_split_plan(tmp_path):
    import vrplib

    instance = rb.MCVRP(
        coordinates=[[0, 0], [1, 0], [0, 1]], demands=[[1, 1], [1, 1]], capacities=2, customers=["b", "a"]
    )
    plan = rb.Plan((rb.Route((rb.Stop("a", ("2",)), rb.Stop("b"))), rb.Route((rb.Stop("a", ("1",)),))))
    rb.write_result(instance, rb.Result(plan=plan), path := tmp_path / "plan.sol")
    assert rb.read_plan(path, instance) == plan
    assert vrplib.read_solution(path)["routes"] == [[2, 1], [2]]


def test_odd_names_survive_tables(tmp_path):
    names = [*ODD_NAMES[:5], "'=quoted", 'a,"b";c']
    instance = rb.generate.random_cvrp(7).replace(customers=names)
    for target in ("book.xlsx", "folder"):
        rb.write(instance, tmp_path / target)
        assert rb.read(tmp_path / target).customers == tuple(names)
