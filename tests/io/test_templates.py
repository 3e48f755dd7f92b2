import openpyxl
import pytest

import routebound as rb
from routebound.instances.examples import example
from routebound.io.templates import write_template
from tests.support import EXAMPLES

NAMES = {
    "mcvrp": "grocer",
    "lrp": "feed-mill",
    "prp": "bakery",
    "irp": "propane",
    "distributor": "distributor",
    "fuel": "fuel",
}


@pytest.mark.parametrize(("problem", "name"), NAMES.items())
def test_the_templates_and_the_shipped_examples_are_the_same_instances(tmp_path, problem, name):
    write_template(problem, path := tmp_path / f"{name}.xlsx")
    assert rb.read(path) == rb.read(EXAMPLES / name) == example(problem)
    assert "help" in openpyxl.load_workbook(path).sheetnames
    assert rb.read(path).details == example(problem).details
    assert rb.read(path).warnings == ()
