"""Asks an OSRM server's table service for one block of distances and times, and trusts nothing in the answer."""

import base64
import http.client
import json
import re
import time
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPErrorProcessor, ProxyHandler, Request, build_opener

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError

PAUSES = (0.5, 2.0)
_MOST_BYTES = 20 * 2**20
_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")
# Between near points on one stretch of road, OSRM may give a slightly negative value.
_LEAST = -100
_MOST = 1e9


class Block(NamedTuple):
    """Sources x destinations, with NaN where there is no road; and how far each source is from its road."""

    metres: Array
    seconds: Array
    snapped_metres: Array


class TooBig(Exception):
    """The server wants fewer places in one request."""


class _AnyStatus(HTTPErrorProcessor):
    """OSRM explains an error in the body. This also stops redirects: the places go only where the user said."""

    def http_response(self, request: Any, response: Any) -> Any:
        return response

    https_response = http_response


class Server:
    def __init__(self, url: str, timeout: float) -> None:
        given = str(url).strip()
        try:
            parts = urlsplit(given if "://" in given else f"http://{given}")
            is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_usable = False
        if not is_usable or not re.fullmatch("[!-~]+", given):
            raise InputError("expected the address of an OSRM server, such as http://localhost:5000")
        # People paste the address of a service, too; it may name the profile.
        service = re.fullmatch(r"(.*?)(?:/(?:table|route|nearest|trip)(?:/v1(?:/([^/]+).*)?)?)?/*", parts.path)
        assert service is not None
        # Without a password or a key, as it appears in messages.
        self.address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{service[1]}"
        self._table = f"{self.address}/table/v1/{service[2] or 'driving'}/"
        self._options = "annotations=distance,duration&generate_hints=false"
        if parts.query:
            self._options += f"&{parts.query}"
        self._headers = {"User-Agent": "routebound"}
        if parts.username:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        self._opener = build_opener(_AnyStatus, ProxyHandler({} if _LOOPBACK.fullmatch(parts.hostname or "") else None))
        self._timeout = timeout

    def table(self, sources: Array, destinations: Array) -> Block:
        """Between points given as latitude and longitude."""
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in (*sources, *destinations))
        numbers = list(map(str, range(len(sources) + len(destinations))))
        ends = f"sources={';'.join(numbers[: len(sources)])}&destinations={';'.join(numbers[len(sources) :])}"
        answer = _accepted(*self._get(f"{self._table}{places}?{ends}&{self._options}"))
        shape = len(sources), len(destinations)
        return Block(_matrix(answer, "distances", shape), _matrix(answer, "durations", shape), _snaps(answer, shape[0]))

    def _get(self, url: str) -> tuple[int, bytes]:
        for pause in (0, *PAUSES):
            time.sleep(pause)
            try:
                status, body = self._get_once(url)
            except (OSError, http.client.HTTPException) as error:
                fault = self._in_words(getattr(error, "reason", error))
            else:
                if status < 500 and status not in (408, 429):
                    return status, body
                fault = f"HTTP status {status}"
        raise InputError(f"no usable answer in {len(PAUSES) + 1} tries ({fault}); is osrm-routed running there?")

    def _get_once(self, url: str) -> tuple[int, bytes]:
        end = time.monotonic() + self._timeout
        body = bytearray()
        with self._opener.open(Request(url, headers=self._headers), timeout=self._timeout) as response:
            while chunk := response.read1(2**16):
                body += chunk
                if len(body) > _MOST_BYTES:
                    raise _nonsense(f"it is longer than {_MOST_BYTES // 2**20} MB")
                # The socket's own time-out starts anew with every byte.
                if time.monotonic() > end:
                    raise TimeoutError
            if response.length:
                raise http.client.IncompleteRead(b"")
            return response.status, bytes(body)

    def _in_words(self, error: Any) -> str:
        if isinstance(error, TimeoutError):
            return f"it took more than {self._timeout:g} seconds"
        if isinstance(error, http.client.HTTPException):
            return "the answer broke off, or was not HTTP"
        return str(getattr(error, "strerror", None) or error)


def _nonsense(fault: str) -> InputError:
    return InputError(f"the answer is not an OSRM table: {fault}")


def _accepted(status: int, body: bytes) -> dict[str, Any]:
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    code = answer.get("code") if isinstance(answer, dict) else None
    if code == "TooBig" or status in (413, 414, 431):
        raise TooBig
    if code not in ("Ok", None):
        raise InputError(f"the server refused: {code!s:.40} ({answer.get('message', 'no reason given')!s:.200})")
    if 300 <= status < 400:
        raise InputError(f"the server redirects elsewhere (HTTP status {status}); give its final address")
    if status != 200 or code is None:
        raise _nonsense(f"HTTP status {status}, starting {body[:60].decode(errors='replace')!r}")
    return dict(answer)


def _matrix(answer: dict[str, Any], name: str, shape: tuple[int, int]) -> Array:
    rows = answer.get(name)
    if not isinstance(rows, list):
        raise _nonsense(f"it has no {name}")
    if len(rows) != shape[0] or not all(isinstance(row, list) and len(row) == shape[1] for row in rows):
        raise _nonsense(f"its {name} are not the {shape[0]} x {shape[1]} that were asked for")
    for entry in (entry for row in rows for entry in row if entry is not None):
        if type(entry) not in (int, float) or not _LEAST <= entry <= _MOST:
            raise _nonsense(f"one of its {name} is {entry!r:.40}")
    return np.maximum(np.array(rows, dtype=float), 0)


def _snaps(answer: dict[str, Any], count: int) -> Array:
    """NaN where the server does not say."""
    try:
        return np.array([source["distance"] for source in answer["sources"]], dtype=float).reshape(count)
    except (KeyError, TypeError, ValueError, OverflowError):
        return np.full(count, np.nan)
