"""Show progress once work takes a while: through tickers, on threads if asked, or through draws."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numba.core import event
from tqdm import tqdm

from mhngarch.api.arguments import refusal
from mhngarch.model.joint import Joint

Result = TypeVar("Result")
QUIET_SECONDS, LOG_SECONDS = 2.0, 30.0


class _Announcement(event.Listener):
    said = False

    def on_start(self, event: event.Event) -> None:
        if not self.said:
            print("Compiling the model, which is needed once after installing.", file=sys.stderr)
        self.said = True

    def on_end(self, event: event.Event) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[object]:
    """Say so when numba compiles, which takes far longer than a fit and looks like a hang."""
    return event.install_listener("numba:compile", _Announcement())


def thread_count(n_jobs: int) -> int:
    """Check `n_jobs`, and turn -1 into the number of cores."""
    if not isinstance(n_jobs, Integral) or (n_jobs < 1 and n_jobs != -1):
        raise refusal("n_jobs", "a number of threads, or -1 for every core", n_jobs)
    return (os.cpu_count() or 1) if n_jobs == -1 else int(n_jobs)


def _pace(progress: bool) -> dict[str, Any]:
    """tqdm's options: a line now and then for a log, or a live bar for a terminal."""
    live = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return {
        "delay": QUIET_SECONDS,
        "mininterval": 0.2 if live else LOG_SECONDS,
        "maxinterval": 60,
        "leave": not live,
        "disable": not progress,
    }


@contextmanager
def drawing(draws: int, progress: bool = True) -> Iterator[Callable[[int], object]]:
    """A progress bar for a simulation. Yields the function that counts the returns drawn."""
    if not isinstance(progress, Integral | np.bool_):
        raise refusal("progress", "True or False", progress)
    pace = _pace(progress and draws > 0)
    with tqdm(desc="Simulating", total=draws, unit=" returns", unit_scale=True, **pace) as bar:
        yield bar.update


@contextmanager
def watched(joint: Joint, days: int, paths: int, progress: bool = True) -> Iterator[Joint]:
    """Yield `joint`, made to show a progress bar while it simulates."""
    with drawing(int(days) * int(paths) * len(joint.market.tickers), progress) as count:
        yield replace(joint, progress=count)


def for_each(
    work: Callable[[str], Result],
    tickers: Sequence[str],
    description: str,
    n_jobs: int = 1,
    progress: bool = True,
) -> dict[str, Result]:
    """Call `work` on each ticker, on `n_jobs` threads, and return the results by ticker."""
    pool = ThreadPoolExecutor(thread_count(n_jobs))
    try:
        results = tqdm(
            map(work, tickers) if n_jobs == 1 else pool.map(work, tickers),
            description,
            len(tickers),
            unit=" series",
            **_pace(progress),
        )
        return dict(zip(tickers, results, strict=True))
    finally:
        pool.shutdown(cancel_futures=True)
