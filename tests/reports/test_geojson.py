import json

import routebound as rb
from tests.reports.samples import fleet_plan, split_plan


def features(sample, folder):
    rb.write_result(*sample, path := folder / "plan.geojson")
    return json.loads(path.read_text("utf-8"))["features"]


def test_routes_are_closed_with_longitude_first_and_keep_their_released_properties(tmp_path):
    *_, first, second = features(split_plan(), tmp_path)
    assert all(line["geometry"]["coordinates"][end] == [-1.5, 53.7] for line in (first, second) for end in (0, -1))
    assert list(first["properties"]) == ["kind", "route", "distance", "load frozen", "load dry", "full", "stops"]


def test_it_has_times_vehicles_tanks_and_who_is_split_or_left_out(tmp_path):
    _, ash, birch, *_, fir, _, second, _ = (feature["properties"] for feature in features(fleet_plan(), tmp_path))
    assert ash["split"] and fir["unserved"] and not {"split", "unserved"} & birch.keys()
    assert {"vehicle": "tanker", "trip": 2, "leaves": "07:02", "starts": ["07:13", "07:36"]}.items() <= second.items()
    assert second["compartments"][1] == {"size": 4, "product": "petrol", "amount": 3}
