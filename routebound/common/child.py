"""A Python process of our own, to hold work that may crash, fill the memory or overrun its time.

It is started afresh rather than forked or through multiprocessing, so it works from threads, notebooks
and scripts with no main guard. It ends when its parent does.
"""

import json
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Self

_BOOT = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); import routebound.common.child as c; c.serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Each side sends this before its first message. Python may print anything while it starts, and that is skipped.
_GREETING = b"\0routebound channel\0\n"


class ChildFailed(RuntimeError):
    pass


class Channel:
    """Messages both ways. Threads do the reading and writing, so that neither side ever blocks."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], on_close: Callable[[Exception | None], None]) -> None:
        self._inbox: queue.Queue[Any] = queue.Queue()
        self._outbox: queue.Queue[bytes | None] = queue.Queue()
        self._outbox.put(_GREETING)
        self.garbled: Exception | None = None
        self._writer = threading.Thread(target=self._write, args=(outgoing,), daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, args=(incoming, on_close), daemon=True).start()

    def send(self, message: Any) -> None:
        self._outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def receive(self, timeout: float | None = None) -> Any:
        """None if nothing came in time. Raises EOFError once the other side has gone."""
        try:
            message = self._inbox.get(timeout=timeout)
        except queue.Empty:
            return None
        if message is EOFError:
            self._inbox.put(EOFError)
            raise EOFError
        return message

    def close(self) -> None:
        self._outbox.put(None)
        self._writer.join()

    def _read(self, incoming: IO[bytes], on_close: Callable[[Exception | None], None]) -> None:
        try:
            with incoming:
                while (line := incoming.readline()) and not line.endswith(_GREETING):
                    pass
                while True:
                    self._inbox.put(pickle.load(incoming))
        except (EOFError, OSError):
            pass
        except Exception as error:
            self.garbled = error
        finally:
            # A child leaves here with the cause, before its main thread can report a bare EOFError.
            on_close(self.garbled)
            self._inbox.put(EOFError)

    def _write(self, outgoing: IO[bytes]) -> None:
        with suppress(OSError), outgoing:
            while (data := self._outbox.get()) is not None:
                outgoing.write(data)
                outgoing.flush()


class Child:
    """Runs `target`, a function at the top of a module, with a Channel as its argument."""

    def __init__(self, target: Callable[[Channel], None]) -> None:
        self._errors = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, json.dumps([str(path) for path in sys.path])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | _ONE_THREAD,
            **_apart_from_ctrl_c(),
        )
        assert self._process.stdin is not None and self._process.stdout is not None
        self.channel = Channel(self._process.stdout, self._process.stdin, lambda _: None)
        self.channel.send(target)

    def failure(self) -> ChildFailed:
        """Why the process ended, once the channel has closed."""
        if self.channel.garbled is not None:
            # It may well be alive, and waiting for an answer.
            return ChildFailed(f"its message could not be read: {self.channel.garbled}")
        code = self._process.wait()
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        if code == -9 or any("MemoryError" in line or "bad_alloc" in line for line in lines[-3:]):
            return ChildFailed("it was killed, or ran out of memory")
        failure = ChildFailed(lines[-1] if lines else f"it ended with code {code}")
        failure.add_note("\n".join(lines[-40:]))
        return failure

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self.channel.close()
        self._errors.close()


def _apart_from_ctrl_c() -> dict[str, Any]:
    """So that Ctrl-C reaches only the parent, which then decides."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def serve() -> None:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a library prints must stay out of the channel.
    os.dup2(2, 1)
    # On Windows, loading a library such as OpenBLAS hangs while a thread is blocked on standard input.
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    channel = Channel(incoming, outgoing, on_close=_leave)
    try:
        channel.receive()(channel)
        channel.close()
    except BaseException as error:
        sys.excepthook(type(error), error, error.__traceback__)
        sys.stderr.flush()
        os._exit(1)
    os._exit(0)


def _leave(garbled: Exception | None) -> None:
    """The parent has gone, or has sent what cannot be read here."""
    if garbled is not None:
        print(f"{type(garbled).__name__}: {garbled}", file=sys.stderr, flush=True)
    os._exit(0)
