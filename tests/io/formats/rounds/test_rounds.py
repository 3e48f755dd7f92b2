import csv

import openpyxl
import pytest

import routebound as rb
from tests.reports.samples import SAMPLES, depots_plan, fleet_plan, periods_plan, result_of, shops, split_plan
from tests.support.samples import on_a_line, trip


def driven(instance, plan):
    checked = rb.check(instance, plan)
    assert checked.feasible, checked.violations
    return [route.customers for route in checked.routes]


@pytest.fixture
def typed(tmp_path):
    def read(instance, text, encoding="utf-8"):
        (tmp_path / "rounds.csv").write_text(text.replace(" / ", "\n"), encoding=encoding)
        return rb.read_plan(tmp_path / "rounds.csv", instance)

    return read


@pytest.fixture(params=["csv", "xlsx"])
def edited(request, tmp_path):
    """Writes a plan, lets `edit` change the records of one of its tables, and reads it again."""

    def read(sample, edit, title="Stops"):
        rb.write_result(*sample, path := tmp_path / f"plan.{request.param}")
        if request.param == "csv":
            rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
            edit(records := [row for row in rows if row["Table"] == title])
            with path.open("w", newline="", encoding="utf-8") as file:
                (writer := csv.DictWriter(file, rows[0])).writeheader()
                writer.writerows([*records, *(row for row in rows if row["Table"] != title)])
        else:
            sheet = (book := openpyxl.load_workbook(path))[title]
            header, *rows = sheet.values
            edit(records := [dict(zip(header, row, strict=True)) for row in rows])
            sheet.delete_rows(2, len(rows))
            for record in records:
                sheet.append([record.get(label) for label in header])
            book.save(path)
        return rb.read_plan(path, sample[0])

    return read


@pytest.mark.parametrize("sample", SAMPLES)
def test_our_own_tables_read_back_as_the_same_plan(sample, edited, caplog):
    instance, result = sample()
    plan = edited((instance, result), lambda _: None)
    assert rb.check(instance, plan).routes == rb.check(instance, result.plan).routes
    assert (rb.check(instance, plan).cost, plan.unserved) == (result.cost, result.plan.unserved)
    assert not caplog.messages


def test_a_plan_that_leaves_everyone_out_reads_back(edited):
    nobody = rb.Plan(unserved=shops().customers)
    assert edited(result_of(shops(unserved_costs=1), nobody), lambda _: None) == nobody


def test_stops_follow_their_numbers_and_say_so(edited, caplog):
    plan = edited(sample := split_plan(), lambda rows: rows[0].update(Stop=2.5))
    assert driven(sample[0], plan)[0] == ("Birch", "Ash", "Cedar")
    assert "in the order of their numbers" in caplog.text


def test_a_row_added_with_only_a_name_follows_the_row_above(edited):
    def move_fir(rows):
        rows.pop()
        rows.insert(1, {"Customer": "fir"})

    assert driven(shops(), edited(split_plan(), move_fir)) == [("Ash", "Fir", "Birch", "Cedar"), ("Cedar", "Elm")]


def test_swapped_names_get_their_own_orders_and_not_the_drops_left_behind(edited):
    def swap(rows):
        rows[0]["Customer"], rows[5]["Customer"] = "Fir", "Ash"

    plan = edited(split_plan(capacities=(9, 40)), swap)
    assert driven(shops(capacities=(9, 40)), plan) == [("Fir", "Birch", "Cedar"), ("Cedar", "Elm", "Ash")]


def test_deleting_half_of_a_split_delivery_leaves_that_order_undelivered(edited):
    (violation,) = rb.check(shops(), edited(split_plan(), lambda rows: rows.pop(2))).violations
    assert "'Cedar' for product 'frozen' is not delivered" in violation


def test_stale_times_and_tanks_do_not_make_a_sound_plan_infeasible(edited):
    def swap_trips(rows):
        for row in rows[:3]:
            row["Route"] = 3 - int(row["Route"])
        rows[1]["Stop"] = 3

    sample = fleet_plan()
    assert driven(sample[0], edited(sample, swap_trips))[:2] == [("Birch", "Ash"), ("Ash",)]


def test_a_stop_given_a_new_route_gets_another_vehicle_if_its_own_cannot_reload(edited):
    plan = edited(sample := fleet_plan(), lambda rows: rows[4].update(Route=4))
    assert [(route.vehicle, route.number) for route in plan.routes[2:]] == [("van", 1), ("van", 2)]
    assert rb.check(sample[0], plan).feasible


def test_a_moved_row_takes_its_new_routes_depot(edited):
    def move(rows):
        rows[0].update(Route=2, Stop=0)
        rows[2].update(Route=1, Stop=5)

    plan = edited(depots_plan(), move)
    assert [route.depot for route in plan.routes] == ["East", "West"]


def test_production_can_be_edited(edited):
    plan = edited(periods_plan(), lambda rows: rows[0].update(Made=20), "Production")
    assert plan.periods[0].production == {"bread": 20, "rolls": 1}


def test_an_edit_of_the_routes_table_is_not_dropped_in_silence(edited):
    with pytest.raises(rb.InputError, match="Birch → Ash → Cedar was edited here, but a plan is read only from Stops"):
        edited(split_plan(), lambda rows: rows[0].update(Stops="Birch → Ash → Cedar"), "Routes")


def test_a_csv_file_saved_again_in_a_code_page_without_arrows_is_read(tmp_path):
    instance, result = split_plan()
    rb.write_result(instance, result, path := tmp_path / "plan.csv")
    path.write_bytes(path.read_text("utf-8-sig").encode("cp1252", errors="replace"))
    assert driven(instance, rb.read_plan(path, instance)) == driven(instance, result.plan)


def test_an_edit_of_a_drivers_sheet_is_not_dropped_in_silence(tmp_path):
    rb.write_result(*split_plan(), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    next(cell for cell in book["Route 2"]["B"] if cell.value == "Elm").value = "Ash"
    book.save(path)
    with pytest.raises(rb.InputError, match=r"sheet 'Route 2', below row \d+: the route .* was edited here"):
        rb.read_plan(path, shops())


def test_stops_renumbered_on_a_drivers_sheet_are_not_dropped_in_silence(tmp_path):
    rb.write_result(*split_plan(), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    next(row[0] for row in book["Route 2"].rows if row[1].value == "Elm").value = 0.5
    book.save(path)
    with pytest.raises(rb.InputError, match="the route Elm → Cedar → Fir was edited here"):
        rb.read_plan(path, shops())


def test_another_vehicle_for_a_route_of_one_stop_is_not_dropped_in_silence(edited):
    with pytest.raises(rb.InputError, match="the route Ash was edited here"):
        edited(
            fleet_plan(),
            lambda rows: next(row for row in rows if row["Stops"] == "Ash").update(Vehicle="van"),
            "Routes",
        )


@pytest.mark.parametrize("names", [(" Ash ", "B → C", "x\u00a0"), ("a\x07b", "+1", "שלום")])
def test_awkward_names_and_a_vehicle_numbered_0_read_back(edited, names):
    instance = on_a_line([1, 1, 1], customers=names, fleet=[rb.Vehicle("van", count=1, capacity=2, reload_minutes=5)])
    plan = rb.Plan((trip(*names[:2], number=0), trip(names[2], number=0)))
    assert driven(instance, edited(result_of(instance, plan), lambda _: None)) == [names[:2], names[2:]]


@pytest.mark.parametrize(
    "text",
    [
        "Route,Stop,Customer / 1,1,Ash / 1,2,Birch / 2,1,Cedar / 2,2,Elm / 2,3,Fir",
        "customer;STOP;route / Fir;30;10 / Birch;2;9 / ELM;20;10 / Cedar;10;10 / Ash;1;9",
        "Route,Stop,Customer / 1.0,1.0,Ash / 1,2.0,Birch / \uff12,1,Cedar / 2.0,2,Elm / 2,3,Fir",
        "1,1,Ash / 1,2,Birch / 2,1,Cedar / 2,2,Elm / 2,3,Fir",
        "Monday's rounds,, /  / Tour,Kunde,Remark / North,Ash,x / ,Birch, / South,Cedar, / ,Elm, / ,Fir, / Total,,",
        "Driver\tStop / Ann\tDepot / Ann\tAsh / Ann\tBirch / Ann\tDepot / Bob\tCedar / Bob\tElm / Bob\tFir",
        "Route No,Customer ID,Customer name / 1,77,Ash / 1,78,Birch / 1,0,Depot / 1,79,Cedar / 1,80,Elm / 1,81,Fir",
        "Route,Customer,Product / 1,Ash,dry / 1,Ash,frozen / 1,Birch,frozen + dry / 2,Cedar, / 2,Elm, / 2,Fir,dry",
    ],
)
def test_a_plain_list_is_read_however_it_is_kept(typed, text):
    assert driven(shops(), typed(shops(), text, "utf-16")) == [("Ash", "Birch"), ("Cedar", "Elm", "Fir")]


def test_drop_is_the_order_of_stops_where_no_other_column_gives_it(typed):
    instance = shops(products=["dry"], demands=[1, 1, 0, 0, 0], capacities=2)
    assert driven(instance, typed(instance, "Run,Drop,Shop / 1,2,Ash / 1,1,Birch")) == [("Birch", "Ash")]


def test_a_name_that_a_spreadsheet_made_a_number_is_found(typed):
    instance = shops(customers=["007", "08", "9", "10", "11"])
    plan = typed(instance, "Route,Stop,Customer / 1,1,7 / 1,2,8 / 2,1,9 / 2,2,10 / 2,3,11")
    assert driven(instance, plan)[0] == ("007", "08")


def test_an_unknown_customer_is_a_violation_and_the_rest_is_costed(typed):
    checked = rb.check(shops(), typed(shops(), "Route,Customer / 1,Ash / 1,Oak"))
    assert "route 1 stops at 'Oak', which is not a customer" in checked.violations and checked.cost > 0


def test_a_customer_listed_twice_without_drops_gets_its_order_twice_and_a_hint(typed, caplog):
    checked = rb.check(shops(), typed(shops(), "Route,Customer / 1,Fir / 2,Fir"))
    assert "'Fir' for product 'dry' is delivered 2 times" in checked.violations[-1] and "share it out" in caplog.text


def test_routes_without_a_depot_start_at_the_nearest(typed, caplog):
    plan = typed(depots_plan()[0], "Route,Customer / 1,Birch / 1,Cedar / 2,Ash / 2,Fir / 2,Elm")
    assert [route.depot for route in plan.routes] == ["East", "West"] and "the nearest" in caplog.text


def test_routes_without_a_vehicle_get_the_cheapest_types_that_fit_and_are_there(typed, caplog):
    fleet = [
        rb.Vehicle("truck", capacities=(9, 36), distance_cost=2),
        rb.Vehicle("van", count=1, capacities=(4, 16), distance_cost=1),
    ]
    instance = shops(fleet=fleet)
    plan = typed(instance, "Route,Customer / 1,Ash / 2,Cedar / 3,Birch / 3,Elm / 3,Fir")
    assert [route.vehicle for route in plan.routes] == ["truck", "van", "truck"]
    assert rb.check(instance, plan).feasible and "the cheapest types that fit" in caplog.text


def test_a_vehicle_may_be_named_with_its_number_and_reload_at_the_depot(typed):
    instance = shops(fleet=[rb.Vehicle("van", reload_minutes=0), rb.Vehicle("truck")])
    plan = typed(instance, "Vehicle,Customer / Van 2,Ash / Van 2,Depot / Van 2,Cedar / truck,Birch")
    assert [(route.vehicle, route.number) for route in plan.routes] == [("van", 2), ("van", 2), ("truck", 1)]


@pytest.mark.parametrize(
    ("instance", "text", "message"),
    [
        (shops(), "name,lat,lon / Ash,1,2", "no plan found: expected the columns Route, Stop and Customer"),
        (shops(), "Route,Stop,Customer", "no plan found: there are no stops"),
        (shops(), "Route,Stop,Customer / 1,first,Ash", r"row 2, column B \(Stop\): 'first' is not a number"),
        (shops(), "Route,Stop,Customer / ,1,Ash", r"row 2, column A \(Route\): the name is missing"),
        (shops(), "Route,Stop,Customer / #REF!,1,Ash", "#REF! is a spreadsheet's error"),
        (shops(), "Route,Customer,Products / 1,Ash,fish", "there is no product called 'fish'"),
        (periods_plan()[0], "Day,Route,Customer / 1,1,Ash", "the quantities are missing"),
        (periods_plan()[0], "Day,Route,Customer,bread,rolls / Mon,1,Ash,1,1", "there is no period 'Mon'"),
        (periods_plan()[0], "Day,Route,Customer,bread,rolls / 2027-01-01,1,Ash,1,1", "must also say what is made"),
        (None, "Route,Stop,Customer / 1,1,Ash", "only be read together with its instance"),
    ],
)
def test_a_list_that_cannot_be_read_gets_its_cause(typed, instance, text, message):
    with pytest.raises(rb.InputError, match=message):
        typed(instance, text)


def test_a_drop_that_is_not_the_order_is_overruled_with_a_word(typed, caplog):
    instance = on_a_line([4, 5], products=["dry"])
    plan = typed(instance, "Route,Customer,Drop dry / 1,Ash,3 / 1,Birch,5")
    assert rb.check(instance, plan).routes[0].loads == (9,)
    assert caplog.messages == ["The drops at 'Ash' are not what was ordered. The orders count."]


def test_an_order_in_parts_is_judged_by_its_drops_also_where_it_may_not_be_divided(typed):
    instance = on_a_line([14], products=["dry"])
    (violation,) = rb.check(instance, typed(instance, "Route,Customer,Drop dry / 1,Ash,10 / 2,Ash,4")).violations
    assert "comes in 2 parts, but orders are not divided without --divide-large-orders" in violation
