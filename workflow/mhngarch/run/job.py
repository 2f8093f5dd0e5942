"""A job's log: its warnings, any error, and the time and memory that it took."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from mhngarch.errors import FitError, InputError
from mhngarch.output.files import PathLike


def _peak_memory() -> str:
    """Linux's own high-water mark; `getrusage` would report the parent's if that is larger."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peaks = [int(line.split()[1]) // 1024 for line in lines if line.startswith("VmHWM")]
    return f", peak memory {peaks[0]} MB" if peaks else ""


@contextmanager
def logged(path: PathLike) -> Iterator[None]:
    """Send output to the log. On an error, print one line, keep the traceback in the log, exit."""
    with Path(path).open("w", encoding="utf-8") as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                yield
        except Exception as error:
            traceback.print_exc(file=log)
            expected = isinstance(error, InputError | FitError)
            sys.exit(f"mhngarch: {error}" if expected else f"mhngarch: {error!r}; see {path}")
        log.write(f"Done: CPU time {time.process_time():.2f} s{_peak_memory()}\n")
