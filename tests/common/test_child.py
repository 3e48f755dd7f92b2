import os
import pickle
import subprocess
import sys

import pytest

from routebound.common import child
from routebound.common.child import Child


def echo(channel):
    print("a library's chatter", flush=True)
    channel.send(channel.receive())


def describe_standard_input(channel):
    channel.send(os.path.samestat(os.fstat(0), os.stat(os.devnull)))


class Unreadable:
    def __reduce__(self):
        return pickle.loads, (b"nonsense",)


def garble_and_wait(channel):
    channel.send(Unreadable())
    channel.receive()


@pytest.mark.parametrize("chatter", ["print('Welcome.')", "import os; os.write(1, b'\\x80\\x05 no line end')"])
def test_what_python_prints_as_it_starts_stays_out_of_the_channel(chatter, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(chatter)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    assert subprocess.run([sys.executable, "-c", ""], capture_output=True, check=True).stdout
    with Child(echo) as started:
        started.channel.send("there and back")
        assert started.channel.receive(60) == "there and back"


def test_standard_input_is_the_null_device():
    with Child(describe_standard_input) as started:
        assert started.channel.receive(60) is True


def test_an_unreadable_message_is_reported_without_waiting_for_the_child_to_end():
    with Child(garble_and_wait) as started:
        with pytest.raises(EOFError):
            started.channel.receive(60)
        assert "could not be read" in str(started.failure())


def test_a_message_that_the_child_cannot_read_is_reported():
    with Child(echo) as started:
        started.channel.send(Unreadable())
        with pytest.raises(EOFError):
            started.channel.receive(60)
        assert "UnpicklingError" in str(started.failure())


def test_on_windows_the_child_gets_a_process_group_of_its_own(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    assert child._apart_from_ctrl_c() == {"creationflags": 0x200}
