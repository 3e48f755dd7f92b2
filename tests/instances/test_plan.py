import numpy as np
import pytest

import routebound as rb
from tests.support.samples import trip

FULL = {
    "routes": [
        {"vehicle": "tanker", "number": 2, "depot": "Goole", "leaves": 362.5, "tanks": ["diesel", None],
         "stops": [{"customer": "Hull", "products": ["diesel"], "quantities": {"diesel": 9}, "starts": 420}]}
    ],
    "unserved": ["York"],
}  # fmt: skip


def test_every_field_survives_json():
    assert rb.Plan.from_dict(FULL).to_dict() == FULL


def test_a_result_is_version_2_only_if_its_plan_needs_that():
    plans = (None, rb.Plan((trip("Hull", depot="Goole"),)), rb.Plan.from_dict(FULL))
    documents = [rb.Result(plan=plan).to_dict() for plan in plans]
    assert [document["version"] for document in documents] == [1, 1, 2]
    assert tuple(rb.Result.from_dict(document).plan for document in documents) == plans


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"leaves": "06:00"}, "expected minutes"),
        ({"leaves": np.nan}, "expected minutes"),
        ({"number": 1.5}, "number: must be a whole"),
        ({"tanks": "diesel"}, 'expected a list "tanks"'),
    ],
)
def test_a_bad_field_is_named_with_its_route(fields, message):
    with pytest.raises(rb.InputError, match=f"route 1: .*{message}"):
        rb.Plan.from_dict({"routes": [{"stops": []} | fields]})
