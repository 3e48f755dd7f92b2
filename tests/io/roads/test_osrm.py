import socket
import threading

import numpy as np
import pytest

import routebound as rb
from routebound.io.roads.osrm import Server

POINTS = np.array([[50.0, 8.0], [51.0, 10.0]])


def table(url, timeout=30):
    return Server(url, timeout).table(POINTS, POINTS)


def test_longitude_goes_first(server):
    assert table(server.url).metres.tolist() == [[0, 3500], [3000, 0]]
    assert server.requests[0].path.startswith("/table/v1/driving/8.000000,50.000000;10.000000,51.000000;")


@pytest.mark.parametrize(
    ("ending", "path"),
    [("/", "/table/v1/driving/"), ("/osrm/", "/osrm/table/v1/driving/"), ("/route/v1/truck/", "/table/v1/truck/")],
)
def test_an_address_may_be_given_as_people_paste_it(server, ending, path):
    table(server.url.removeprefix("http://") + ending)
    assert server.requests[0].path.startswith(path + "8.0")


def test_a_password_and_a_key_are_sent_but_never_shown(server):
    url = server.url.replace("//", "//me:secret@") + "?key=hidden"
    table(url)
    assert server.requests[0].headers["Authorization"] == "Basic bWU6c2VjcmV0"
    assert server.requests[0].path.endswith("&key=hidden")
    assert Server(url, 1).address == server.url


@pytest.mark.parametrize("url", ["", "http://", "file:///map.osrm", "http://127.0.0.1:port", "my server"])
def test_what_is_no_web_address_is_refused(url):
    with pytest.raises(rb.InputError, match="expected the address of an OSRM server"):
        Server(url, 1)


def test_a_server_that_is_down_is_called_so(server):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(rb.InputError, match=r"no usable answer in 3 tries \(.*refused.*is osrm-routed running"):
            table(f"http://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_silent_server_is_given_up_on(server):
    released = threading.Event()
    server.spoil = lambda *_: released.wait(60) and None
    with pytest.raises(rb.InputError, match=r"3 tries \(it took more than 0.05 seconds"):
        table(server.url, timeout=0.05)
    released.set()


@pytest.mark.parametrize("failure", [(503, b"busy"), (429, b""), (200, b'{"code": "O', {"Content-Length": 99})])
def test_a_passing_failure_is_retried(server, failure):
    server.spoil = lambda *_: failure if len(server.requests) < 3 else None
    assert table(server.url).seconds.tolist() == [[0, 180], [180, 0]]


def test_a_redirect_is_not_followed(server):
    server.spoil = lambda _, request: (302, b"", {"Location": server.url + request.path})
    with pytest.raises(rb.InputError, match="redirects elsewhere"):
        table(server.url)
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, b"<html>Welcome"), "not an OSRM table: HTTP status 200, starting '<html>Welcome'"),
        ((404, b"[]"), "not an OSRM table: HTTP status 404"),
        ((400, {"code": "NoSegment", "message": "no road"}), r"refused: NoSegment \(no road\)"),
        ((200, {"code": "Ok", "durations": [[0, 1], [1, 0]]}), "it has no distances"),
        ((200, {"code": "Ok", "distances": [[0, 1], [1]]}), "distances are not the 2 x 2"),
        *(
            ((200, {"code": "Ok", "distances": [[0, entry], [1, 0]]}), "one of its distances is")
            for entry in ("1", True, [1], -5000, float("nan"), 1e300)
        ),
    ],
)
def test_nonsense_is_named(server, reply, message):
    server.spoil = lambda *_: reply
    with pytest.raises(rb.InputError, match=message):
        table(server.url)


def test_a_slightly_negative_distance_is_nothing(server):
    server.spoil = lambda answer, _: answer.update(distances=[[0, -0.4], [2, 0]])
    assert table(server.url).metres.tolist() == [[0, 0], [2, 0]]
