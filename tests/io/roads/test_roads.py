import json
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

import routebound as rb
from routebound.io.roads import with_roads


def shops(points):
    return rb.MCVRP(coordinates=points, geographic=True, demands=[1] * (len(points) - 1), capacities=10)


def in_helsinki(count):
    return np.random.default_rng(1).uniform((60.165, 24.937), (60.177, 24.952), (count, 2)).round(6)


@pytest.mark.parametrize("side", [100, 7, 1])
def test_blocks_shrink_to_the_servers_limit_and_land_in_their_place(server, side):
    points = np.random.default_rng(side).integers(40, 60, (side + 9, 2))
    server.side, seen = side, []
    found = with_roads(shops(points), server.url, on_progress=lambda *pairs: seen.append(pairs))
    degrees = np.abs(points[:, None] - points).sum(axis=2)
    assert (found.distances == degrees + 0.5 * (points[:, None, 0] < points[:, 0])).all()
    assert (found.durations == degrees).all()
    assert seen == sorted(seen) and seen[0][0] == 0 and seen[-1][0] == seen[-1][1]


def test_an_unreachable_pair_is_a_missing_road(server):
    server.spoil = lambda answer, _: answer["durations"][1].__setitem__(2, None)
    found = with_roads(shops([(50, 8), (51, 8), (52, 8)]), server.url)
    assert (
        np.argwhere(np.isinf(found.distances)).tolist() == np.argwhere(np.isinf(found.durations)).tolist() == [[1, 2]]
    )
    assert any(note.startswith("For 1 of the drives") for note in found.notes)


def test_production_routing_gets_distances(server):
    instance = rb.PRP(coordinates=[(50, 8), (50, 10)], geographic=True, demands=[[1]], capacity=1)
    assert with_roads(instance, server.url).distances.tolist() == [[0, 2], [2, 0]]


def test_nothing_is_written_when_the_server_fails_half_way(server, cli):
    rb.write(shops(in_helsinki(120)), "shops.json")
    server.spoil = lambda *_: (500, b"") if len(server.requests) > 2 else None
    code, _, err = cli("convert", "shops.json", "roads.json", "--roads", server.url)
    assert code == 2 and f"roads from {server.url}: no usable answer" in err and not Path("roads.json").exists()


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (shops([(50, 8), (51, 8)]).replace(geographic=False), "a latitude and a longitude"),
        (shops([(50, 8)] * 5001), "5,001 places are more than the limit of 5,000"),
    ],
)
def test_what_cannot_have_roads_is_refused_before_any_request(server, instance, message):
    with pytest.raises(rb.InputError, match=message):
        with_roads(instance, server.url)
    assert not server.requests


def test_more_places_than_a_real_servers_limit_agree_with_one_table_of_some_of_them(real_server):
    points = in_helsinki(230)
    found, chosen = with_roads(shops(points), real_server), np.ix_(*[range(0, 230, 3)] * 2)
    places = ";".join(f"{lon},{lat}" for lat, lon in points[::3])
    url = f"{real_server}/table/v1/driving/{places}?annotations=distance,duration"
    with build_opener(ProxyHandler({})).open(url) as answer:
        table = json.load(answer)
    for mine, name, unit in ((found.distances, "distances", 1000), (found.durations, "durations", 60)):
        theirs = np.nan_to_num(np.array(table[name], dtype=float), nan=np.inf).clip(0) / unit
        assert mine[chosen] == pytest.approx(theirs, abs=1e-4)
    assert not found.warnings


def test_a_place_off_a_real_servers_map_is_warned_of(real_server):
    warning = with_roads(shops([*in_helsinki(5), (60.22, 24.945)]), real_server).warnings[0]
    assert "the nearest road on the server's map is far from '5' (4." in warning


def test_converted_roads_give_the_same_plan_without_the_server(real_server, cli):
    # The other two lie on roads that the edge of the map cuts off.
    rb.write(shops(in_helsinki(8)[[0, 1, 3, 4, 5, 6]]), "shops.json")
    for stored in ("roads.json", "roads.xlsx"):
        assert cli("convert", "shops.json", stored, "--roads", real_server)[0] == 0
    costs = [
        json.loads(cli("solve", *source, "--method", "construct", "-o", "-")[1])["cost"]
        for source in (["roads.json"], ["roads.xlsx"], ["shops.json", "--roads", real_server], ["shops.json"])
    ]
    assert costs[0] == costs[1] == costs[2] > costs[3]


def test_tables_with_hours_need_no_speed_and_their_miles_become_kilometres(server, cli):
    Path("day").mkdir()
    Path("day/customers.csv").write_text("name,lat,lon,demand,window\ndepot,0,1,,\nAsh,0,3,1,8-12\n")
    Path("day/distances.csv").write_text("from,to,miles\ndepot,Ash,140\n")
    Path("day/vehicle.csv").write_text("setting,value\ncapacity,5\ncost per mile,1.609344\n")
    assert cli("convert", "day", "day.json", "--roads", server.url)[0] == 0
    instance = rb.read("day.json")
    assert (instance.distances[0, 1], instance.durations[0, 1], instance.distance_cost) == (2, 2, 1)
    assert instance.windows[1].tolist() == [480, 720]
