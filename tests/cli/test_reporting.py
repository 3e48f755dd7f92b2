from pathlib import Path

import pytest

import routebound as rb
from tests.reports.samples import split_plan


@pytest.fixture
def stored(cli):
    def store(**changes):
        instance, result = split_plan(**changes)
        rb.write(instance, "shops.json")
        rb.write_result(instance, result, "plan.xlsx")

    return store


def test_check_reads_our_workbook_and_names_who_is_split(cli, stored):
    stored()
    code, out, _ = cli("check", "shops.json", "plan.xlsx", "--strict")
    assert code == 0 and out.startswith("Feasible") and "Split between routes: Cedar." in out


def test_check_puts_warnings_first_and_strict_fails_on_them(cli, stored):
    stored(capacities=(9000, 36000))
    code, out, _ = cli("check", "shops.json", "plan.xlsx")
    assert code == 0 and out.startswith("Warning: the vehicles are nearly empty")
    assert [cli(command, "shops.json", "plan.xlsx", "--strict")[0] for command in ("check", "report")] == [2, 2]


def test_report_compares_with_a_plan_that_breaks_rules(cli, stored):
    stored()
    Path("today.csv").write_text("Route,Customer\nA\x1b,Ash\n,Birch\n,Cedar\n,Elm\n,Fir\n")
    code, _, err = cli("report", "shops.json", "plan.xlsx", "--compare", "today.csv")
    assert code == 0 and "That plan breaks 2 rules" in err and r"numbered in order: A\x1b is 1" in err
    assert "route 1 carries 57, but the compartment" in Path("plan.html").read_text("utf-8")


def test_report_refuses_a_plan_that_breaks_rules(cli, stored):
    stored()
    code, out, _ = cli("report", "shops.json", "plan.xlsx", "--vehicles", 1)
    assert code == 1 and "the fleet is 1" in out and not Path("plan.html").exists()


def test_a_bound_that_was_proven_without_splitting_is_not_shown_for_the_instance_with_it(cli):
    demands = [[6, 6, 0], [6, 0, 6], [0, 6, 6]]
    rb.write(rb.MCVRP(coordinates=[[0, 0], [9, 0], [9, 1], [9, 2]], demands=demands, capacities=9), "shops.json")
    assert cli("solve", "shops.json", "--no-split", "--output", "plan.json")[0] == 0
    for options, status in ((["--no-split"], "optimal"), ([], "feasible")):
        assert cli("report", "shops.json", "plan.json", "--output", "shown.json", *options)[0] == 0
        assert rb.read_result("shown.json").status == status
    assert "stored bound is left out" in rb.read_result("shown.json").notes[-1]
