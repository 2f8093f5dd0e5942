"""Call Snakemake in a fork of a process that has imported it already, which is most of a call.

Its scripts are forked likewise; the tests of the wheel and the queue start theirs anew.
This must not import mhngarch: the workflow chooses which copy to run. Every call has a fake Yahoo,
which serves prices.csv and lists what it was asked for in yahoo.log.
"""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from stand_ins.fake_yahoo import FakeYahoo

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("snakemake.cli", "snakemake.scheduling.milp", "jsonschema", "pytest", "yfinance"),
        *("numba.cpython.charseq", "numba.np.arraymath", "arch", "statsmodels.stats.diagnostic"),
        *("seaborn", "matplotlib.backends.backend_pdf", "fontTools.subset", "sklearn.covariance"),
    ]
)
_PATIENCE = 900


class Call:
    """`arguments` are those of the command line, or Python code that uses Snakemake's API."""

    def __init__(self, folder, arguments):
        self.log = tempfile.NamedTemporaryFile("r")  # noqa: SIM115
        self.process = _FORKS.Process(target=_snakemake, args=(folder, arguments, self.log.name))
        self.process.start()

    def wait(self, status=0):
        self.process.join(_PATIENCE)
        if self.process.is_alive():
            self.kill()
        with self.log:
            text = self.log.read()
        assert self.process.exitcode == status, text[-3000:]
        return text

    def wait_for(self, path):
        wait_for(path, self.process.is_alive)

    def kill(self):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.join()


def wait_for(path, is_alive):
    deadline = time.monotonic() + _PATIENCE
    while not path.exists():
        assert is_alive() and time.monotonic() < deadline
        time.sleep(0.01)


def _run_script(_, path, edit=False):
    if child := os.fork():
        if status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
            raise subprocess.CalledProcessError(status, path)
        return
    status = 1
    try:
        # Another thread may have held the old stream's lock.
        sys.stderr = sys.stdout = os.fdopen(2, "w", buffering=1)
        runpy.run_path(path, run_name="__main__")
        status = 0
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def _log_request(symbol):
    with Path("yahoo.log").open("a") as log:
        print(symbol, file=log)


def _snakemake(folder, arguments, log):
    from snakemake.cli import main
    from snakemake.script import PythonScript

    PythonScript.execute_script = _run_script
    os.setsid()
    os.chdir(folder)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream.fileno())
    yahoo = FakeYahoo(pd.read_csv("prices.csv", index_col=0, parse_dates=True))
    # Scripts are forks, so a list would not tell their parent.
    yahoo.asked = SimpleNamespace(append=_log_request)
    yahoo.install(pytest.MonkeyPatch(), Path(".yfinance").absolute())
    if isinstance(arguments, str):
        exec(arguments, {})
    else:
        sys.argv = ["snakemake", *map(str, arguments)]
        main()
