import pytest

import routebound as rb
from tests.io.formats.samples import SAMPLES

IRP = SAMPLES["irp"]
SOLUTION = """Day 1
Route 1: 0 - 2 ( 4 ) - 1 ( 5 ) - 0
Route 2: 0 - 0
Day 2
Route 1: 0 - 0
Route 2: 0 - 0
Day 3
Route 1: 0 - 1 ( 3 ) - 0
Route 2: 0 - 0
30
4.62
1.08
35.70
"""


def read_plan(folder, text, instance=IRP):
    (folder / "out.txt").write_text(text)
    return rb.read_plan(folder / "out.txt", instance)


@pytest.mark.parametrize("name", ["out.txt", "out.sol"])
def test_a_solution_is_written_as_it_was_read(tmp_path, caplog, name):
    plan = read_plan(tmp_path, SOLUTION)
    assert rb.check(IRP, plan).feasible and not caplog.text
    rb.write_result(IRP, rb.Result(plan=plan, seconds=1.5), tmp_path / name)
    text = (tmp_path / name).read_text()
    assert text.startswith(SOLUTION) and text.splitlines()[14:] == ["1.500"]


def test_a_stated_cost_that_is_not_the_plans_is_pointed_out(tmp_path, caplog):
    read_plan(tmp_path, SOLUTION.replace("35.70", "33.00"))
    assert "states a cost of 33.00, but its plan costs 35.70" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 ( 4 )", "7 ( 4 )", "line 2: there is no customer 7"),
        ("2 ( 4 )", "2", "line 2: '2' is not a customer with its quantity"),
        ("( 4 )", "( -4 )", "line 2: a quantity must not be negative"),
        ("( 3 ) - 0", "( 3 )", "line 8: a route starts and ends at 0"),
        ("Day 2", "Day 4", "line 4: expected day 2"),
        ("Day 2", "Dya 2", "line 4: expected a day or a route"),
    ],
)
def test_a_bad_solution_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(rb.InputError, match=message):
        read_plan(tmp_path, SOLUTION.replace(old, new))


def test_the_layout_is_refused_where_it_would_lose_production(tmp_path):
    with pytest.raises(rb.InputError, match="no production"):
        read_plan(tmp_path, SOLUTION, making := IRP.replace(production_capacity=5))
    with pytest.raises(rb.InputError, match="no production"):
        rb.write_result(making, rb.Result(plan=read_plan(tmp_path, SOLUTION)), tmp_path / "out.sol")


def test_the_challenges_own_solutions_cost_what_they_state(data):
    paths = sorted(data.glob("irp/plans/out_*.txt"))
    for path in paths:
        instance = rb.read(data / "irp" / f"{path.stem.removeprefix('out_')}.dat")
        checked = rb.check(instance, rb.read_plan(path, instance))
        parts = [checked.costs[name] for name in ("travel", "customer stock", "plant stock")]
        stated = list(map(float, path.read_text().splitlines()[-6:-2]))
        assert checked.feasible and [*parts, checked.cost] == pytest.approx(stated)
    assert paths
