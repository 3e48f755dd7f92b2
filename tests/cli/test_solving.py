import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import routebound as rb
from tests.reports.samples import shops
from tests.support import EXAMPLES

QUICK = ("--method", "construct")
COMPILING = "Compiling for first use. This happens once, and does not count against the time limit.\n"
COMMAND = [sys.executable, "-m", "routebound"]


def test_a_solve_prints_a_summary_and_writes_a_result_that_check_accepts(cli):
    code, out, _ = cli("solve", EXAMPLES / "feed-mill", *QUICK, "--output", "plan.json")
    stored = json.loads(Path("plan.json").read_text())
    assert code == 0 and "great-circle" in out and "Open depot" in out
    assert {
        "format": "routebound-result",
        "version": 1,
        "problem": "lrp",
        "instance": "feed-mill",
        "bound": None,
        "gap": None,
    }.items() <= stored.items()
    code, out, _ = cli("check", EXAMPLES / "feed-mill", "plan.json")
    assert code == 0 and f"{stored['cost']:,.2f}" in out
    code, out, _ = cli(
        "check", EXAMPLES / "feed-mill", "plan.json", "--vehicles", 1, "--close", stored["plan"]["routes"][0]["depot"]
    )
    assert code == 1 and "the fleet is 1" in out and "forced closed" in out


def test_output_dash_prints_only_the_json(cli):
    code, out, _ = cli("solve", EXAMPLES / "grocer", *QUICK, "--no-split", "--rounding", "nearest", "--output", "-")
    assert code == 0 and "nearest" in json.loads(out)["distance_rule"]


def test_an_infeasible_instance_exits_with_1_and_says_why(cli):
    code, out, err = cli(
        "solve", EXAMPLES / "orders.csv", "--capacity", "frozen=2,dry=60", "--output", "-", "--output", "map.png"
    )
    assert (code, json.loads(out)["status"]) == (1, "infeasible")
    assert "its compartment holds 2: short by 1" in err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_plan_and_leaves_no_process(tmp_path, number):
    rb.write(instance := rb.generate.random_cvrp(300), tmp_path / "big.json")
    terminal, its_end = pty.openpty()
    arguments = ["solve", "big.json", "--time-limit", "900", "--threads", "2", "--output", "plan.json"]
    environment = os.environ | {"TERM": "xterm", "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1"}
    with subprocess.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=its_end, env=environment
    ) as process:
        os.close(its_end)
        shown = b""
        while not re.search(rb"cost [\d,.]+ +bound [\d,.]+ +gap", shown):
            shown += os.read(terminal, 4096)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        assert process.wait(120) == 130
    os.close(terminal)
    result = rb.read_result(tmp_path / "plan.json")
    assert result.interrupted and rb.check(instance, result.plan).feasible
    assert children and not psutil.wait_procs(children, 20)[1]


@pytest.mark.parametrize("mode", [(), ("--quiet",), ("--output", "-")])
def test_warnings_come_first_in_every_mode(cli, mode):
    rb.write(shops(capacities=(9000, 36000)), "shops.json")
    code, out, err = cli("solve", "shops.json", *QUICK, *mode)
    assert code == 0 and (err if mode else out).replace(COMPILING, "").startswith(
        "Warning: the vehicles are nearly empty"
    )


def test_strict_refuses_doubtful_data_before_solving(cli):
    Path("shops.csv").write_text("name,lat,lon,demand\ndepot,52,5,\nAsh,52.1,5,4\nBirch,0,0,4\n")
    code, out, err = cli("solve", "shops.csv", "--capacity", 9, "--strict")
    assert (code, out) == (2, "") and "--strict allows no warnings. Warning: 'Birch' is at 0, 0" in err


def test_strict_fails_on_a_doubtful_plan_but_keeps_it(cli):
    rb.write(shops(capacities=(9000, 36000)), "shops.json")
    code, _, err = cli("solve", "shops.json", *QUICK, "--strict", "-o", "plan.json")
    assert code == 2 and "--strict allows no warnings" in err and rb.read_result("plan.json").plan


@pytest.mark.parametrize("mode", [(), ("--quiet",)])
def test_compare_shows_the_saving_on_screen_and_in_the_report(cli, mode):
    rb.write(rb.MCVRP(coordinates=[(0, 0), (3, 0), (3, 4)], demands=[1, 1], capacities=2), "shops.json")
    Path("today.csv").write_text("Route,Stop,Customer\n1,1,1\n2,1,2\n")
    code, out, err = cli("solve", "shops.json", *QUICK, "--compare", "today.csv", "--report", "plan.html", *mode)
    saving = "saves 4.00 (25.0%) against the compared plan, which costs 16.00"
    assert code == 0 and saving in (err if mode else out) and saving in Path("plan.html").read_text("utf-8")
    assert cli("solve", "shops.json", "--compare", "today.csv", "-o", "today.csv")[0] == 2
