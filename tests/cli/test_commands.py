import json
import os
import pty
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import routebound as rb
from tests.support import EXAMPLES, ROOT

QUICK = ("--method", "construct")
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


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "nothing.vrp"), "nothing.vrp: cannot be read: No such file"),
        (("solve", EXAMPLES / "orders.csv"), "give --capacity"),
        (("solve", EXAMPLES / "grocer", "--output", "no/folder/plan.json"), "cannot be written"),
        (("solve", EXAMPLES / "bakery", "--output", "plan.sol"), "no depots or periods"),
        (
            ("solve", EXAMPLES / "orders.csv", "--capacity", "dry=60", "--output", EXAMPLES / "orders.csv"),
            "this is the input",
        ),
        (("solve", EXAMPLES / "grocer", "--set", "x"), "expected NAME=VALUE"),
        (("solve", EXAMPLES / "bakery", "--route-limit", "9"), "has no route limit"),
        (("check", EXAMPLES / "grocer", EXAMPLES / "orders.csv"), "no plan found"),
        (("generate", "prp", "--customers", "1000000000"), "customers: must be a whole number from 1 to 100000"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, arguments, message):
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_template_never_overwrites(cli):
    assert [cli("template", "prp", "mine.xlsx")[0] for _ in range(2)] == [0, 2]


def test_help_and_version_load_nothing_heavy():
    probe = "import sys; from routebound.cli import run; run(['--version']); run(['solve', '--help']); "
    probe += "print({'numpy', 'numba', 'pyomo'} & set(sys.modules))"
    out = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout
    assert out.startswith(f"routebound {rb.__version__}\n") and "--time-limit" in out and out.endswith("set()\n")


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


@pytest.mark.parametrize(
    ("kilobytes", "arguments", "message"),
    [
        (2_000_000, "export big.json model.lp", "use --method auto"),
        (400_000, "solve big.json", "raise the limit"),
        (400_000, "solve billion.txt", "1,000,000,000 customers is more than the limit"),
    ],
)
def test_under_a_memory_cap_what_cannot_fit_is_refused(tmp_path, kilobytes, arguments, message):
    rb.write(rb.generate.random_cvrp(600), tmp_path / "big.json")
    (tmp_path / "billion.txt").write_text("1000000000 10 999999 0\n0 0\n")
    command = f"ulimit -v {kilobytes}; exec {shlex.join(COMMAND)} {arguments}"
    done = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("page", ["README.md", *(f"docs/tutorials/{name}.md" for name in ("mcvrp", "lrp", "prp"))])
def test_the_documented_commands_work(cli, page):
    shutil.copytree(EXAMPLES, "examples")
    commands = re.findall(r"^(?:scripts/run|routebound) (.+?)(?: +#.*)?$", (ROOT / page).read_text(), re.MULTILINE)
    assert commands
    for command in map(shlex.split, commands):
        # A loose gap ends a solve at its first plan and bound.
        limits = {"solve": ["--gap", "50%", "--max-iterations", "200"]}.get(command[0], [])
        code, _, err = cli(*command, *limits)
        assert code == 0, (command, err)
