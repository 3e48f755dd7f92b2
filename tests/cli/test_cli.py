import re
import shlex
import shutil
import subprocess
import sys

import pytest

import routebound as rb
from tests.support import EXAMPLES, ROOT

COMMAND = [sys.executable, "-m", "routebound"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "nothing.vrp"), "nothing.vrp: cannot be read: No such file"),
        (("solve", EXAMPLES / "orders.csv"), "give --capacity"),
        (("solve", EXAMPLES / "grocer", "--output", "no/folder/plan.json"), "cannot be written"),
        (("solve", EXAMPLES / "bakery", "--output", "plan.sol"), "no periods"),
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


@pytest.mark.parametrize(
    "page", ["README.md", *sorted(f"docs/tutorials/{page.name}" for page in (ROOT / "docs/tutorials").glob("*.md"))]
)
def test_the_documented_commands_work(cli, page):
    shutil.copytree(EXAMPLES, "examples")
    commands = re.findall(r"^(?:scripts/run|routebound) (.+?)(?: +#.*)?$", (ROOT / page).read_text(), re.MULTILINE)
    assert commands
    # The README runs the default method, which a loose gap ends early. The tutorials need only a plan.
    search = f"--method search --threads 1 --max-iterations {10 if page.endswith('prp.md') else 1000}"
    limits = {"solve": "--gap 50% --max-iterations 5000" if page == "README.md" else search, "bound": "--time-limit 1"}
    for command in map(shlex.split, commands):
        code, _, err = cli(*command, *limits.get(command[0], "").split())
        assert code == 0, (command, err)
