import errno
import fcntl
import socket
import subprocess
import sys

import pytest

from mhngarch.errors import InputError
from mhngarch.run.lock import run_lock, unlock

HOLD = """
import errno, fcntl, pathlib, sys
def without_flock(*_):
    raise OSError(errno.ENOSYS, 'Function not implemented')
if sys.argv[2] == 'without_flock':
    fcntl.flock = without_flock
from mhngarch.run.lock import run_lock
with run_lock(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


@pytest.fixture
def flock():
    return fcntl.flock


@pytest.fixture
def live(tmp_path, flock):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-c", HOLD, tmp_path / "a", flock.__name__]
    with subprocess.Popen(command, **pipes) as run:
        run.stdout.readline()
        yield run
        run.kill()


def without_flock(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("flock", [fcntl.flock, without_flock])
def test_a_folder_is_locked_until_its_run_dies(live, tmp_path, monkeypatch, flock):
    monkeypatch.setattr(fcntl, "flock", flock)
    (tmp_path / "link").symlink_to(tmp_path / "a")
    with run_lock(tmp_path / "b"):
        pass
    for name in ("a", "link"):
        with pytest.raises(InputError, match=f"process {live.pid}"), run_lock(tmp_path / name):
            pass
    live.kill()
    live.wait()
    for _ in range(2):
        with run_lock(tmp_path / "a"):
            pass


def test_a_live_run_cannot_be_unlocked(live, tmp_path):
    with pytest.raises(InputError, match="Wait for it"):
        unlock(tmp_path / "a")


def test_a_free_flock_says_nothing_of_a_run_on_another_node(live, tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    monkeypatch.setattr(socket, "gethostname", lambda: "second-login-node")
    with pytest.raises(InputError, match="--unlock"), run_lock(tmp_path / "a"):
        pass
