"""Checked prices as jobs receive them. Reading them needs numpy alone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.output.files import PathLike, atomic_path
from mhngarch.output.text import digest


@dataclass(frozen=True)
class Panel:
    """Prices (days, tickers) on the index's calendar; NaN where there is none.

    `given` is None unless the checks blanked some repeats. Read it through `raw`.
    """

    dates: np.ndarray
    tickers: list[str]
    prices: Floats
    given: Floats | None = None

    @property
    def raw(self) -> Floats:
        """The prices as they came, for decisions that may not know how long a halt lasts."""
        return self.prices if self.given is None else self.given

    @property
    def returns(self) -> Floats:
        """Daily log returns; NaN where either close is missing."""
        return np.diff(np.log(self.prices), axis=0)

    def select(self, tickers: list[str]) -> "Panel":
        columns = {ticker: column for column, ticker in enumerate(self.tickers)}
        chosen = [columns[ticker] for ticker in tickers]
        given = None if self.given is None else self.given[:, chosen]
        return Panel(self.dates, tickers, self.prices[:, chosen], given)


def store_panel(panel: Panel, folder: Path) -> str:
    """Save under a name that is a hash of the content, and return that name."""
    dates = panel.dates.astype("datetime64[D]")
    arrays = {"prices": panel.prices}
    if not np.array_equal(panel.raw, panel.prices, equal_nan=True):
        arrays["given"] = panel.raw
    # NaN has many bit patterns.
    arrays = {key: np.where(np.isnan(values), np.nan, values) for key, values in arrays.items()}
    arrays = {key: np.ascontiguousarray(values) for key, values in arrays.items()}
    content = b"".join(array.tobytes() for array in (dates, *arrays.values()))
    name = f"{digest(repr(panel.tickers).encode() + content)}.npz"
    if not (folder / name).exists():
        save_arrays(folder / name, dates=dates, tickers=np.array(panel.tickers), **arrays)
    return name


def read_panel(path: PathLike) -> Panel:
    """Read a file that `store_panel` saved."""
    if not path:
        raise InputError("This result needs prices, and `source: printed` has none.")
    stored = read_arrays(path)
    return Panel(stored["dates"], stored["tickers"].tolist(), stored["prices"], stored.get("given"))


def save_arrays(path: PathLike, **arrays: np.ndarray) -> None:
    """Write named arrays as .npz, whole or not at all."""
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_arrays(path: PathLike) -> dict[str, np.ndarray]:
    with np.load(path) as stored:
        return dict(stored)


def read_joined(
    paths: Iterable[PathLike], more: Iterable[PathLike]
) -> Iterator[dict[str, np.ndarray]]:
    """The arrays of each of `paths`, with those of its fellow in `more`, which may be empty."""
    for path, fellow in zip_longest(paths, more):
        yield read_arrays(path) | (read_arrays(fellow) if fellow else {})
