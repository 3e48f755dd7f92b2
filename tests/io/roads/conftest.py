import json
import os
import shutil
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from routebound.io.roads import osrm


@pytest.fixture(scope="session")
def real_server(tmp_path_factory):
    """The address of an osrm-routed with its default limits, on the roads of central Helsinki."""
    if not os.environ.get("ROUTEBOUND_TEST_OSRM"):
        pytest.skip("set ROUTEBOUND_TEST_OSRM to a folder that .ci/fetch-osrm has filled")
    folder, work = Path(os.environ["ROUTEBOUND_TEST_OSRM"]).resolve(), tmp_path_factory.mktemp("osrm")
    programs = folder / "osrm" / "bin"
    shutil.copy(folder / "Helsinki.osm.pbf", work)
    for step in (
        [programs / "osrm-extract", "-p", folder / "osrm/share/profiles/car.lua", "Helsinki.osm.pbf"],
        [programs / "osrm-contract", "Helsinki.osrm"],
    ):
        subprocess.run([*step, "-t", "1"], cwd=work, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [programs / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "1", "Helsinki.osrm"]
    quiet = os.environ | {"DISABLE_ACCESS_LOGGING": "1"}
    with subprocess.Popen(command, cwd=work, stdout=subprocess.PIPE, text=True, env=quiet) as process:
        try:
            assert any("waiting for requests" in line for line in process.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


class GridCity(BaseHTTPRequestHandler):
    """A degree takes 1,000 m and 60 s, and going north 500 m more. `server.spoil` may change the answer."""

    def do_GET(self):
        self.server.requests.append(self)
        parts = urlsplit(self.path)
        points = [tuple(map(float, point.split(","))) for point in parts.path.rpartition("/")[2].split(";")]
        sources, destinations = (
            [points[int(at)] for at in parse_qs(parts.query)[end][0].split(";")] for end in ("sources", "destinations")
        )
        steps = [[(abs(x - u) + abs(y - v), v > y) for u, v in destinations] for x, y in sources]
        answer = {
            "code": "Ok",
            "distances": [[1000 * degrees + 500 * north for degrees, north in row] for row in steps],
            "durations": [[60 * degrees for degrees, _ in row] for row in steps],
            "sources": [{"distance": 3.0} for _ in sources],
        }
        if len(sources) * len(destinations) > self.server.side**2:
            return self.reply(400, {"code": "TooBig"})
        self.reply(*(self.server.spoil(answer, self) or (200, answer)))

    def reply(self, status, body, headers=None):
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for header in ({"Content-Length": len(data)} | (headers or {})).items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "PAUSES", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), GridCity) as made:
        made.url, made.requests, made.side = f"http://127.0.0.1:{made.server_port}", [], 100
        made.spoil, made.handle_error = (lambda *_: None), (lambda *_: None)
        threading.Thread(target=made.serve_forever, args=(0.01,), daemon=True).start()
        yield made
        made.shutdown()
