"""Find the prices and the fits in a finished run's folder, of any release."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from mhngarch.errors import InputError
from mhngarch.model.parameters import NGARCH
from mhngarch.output.text import file_stem, file_stems
from mhngarch.stored.fits import TickerFits, read_all_fits
from mhngarch.stored.tables import read_wide

CORRELATION_FILES = {"affine": "correlation.json", NGARCH: "correlation_ngarch.json"}


def ticker_files(folder: Path, tickers: Iterable[str], suffix: str = ".json") -> dict[str, Path]:
    """Each ticker's file in a finished run. `tickers` are all of the run's, with the index."""
    files = {t: folder / f"{stem}{suffix}" for t, stem in file_stems(tickers).items()}
    # Earlier releases did not tell apart tickers that differ only in case.
    return {t: f if f.exists() else folder / f"{file_stem(t)}{suffix}" for t, f in files.items()}


def run_prices(folder: Path, raw: bool = False) -> pd.DataFrame:
    """A run's checked prices, or with `raw` those that it was given, if its release kept them."""
    path = folder / "tables" / "prices.csv"
    if not path.is_file():
        raise InputError(f"{folder} has no tables/prices.csv. Give the folder of a finished run.")
    column = "raw_price" if raw and "raw_price" in pd.read_csv(path, nrows=0) else "price"
    return read_wide(path, column).rename_axis(columns=None)


def run_fits(files: Path, tickers: list[str]) -> list[TickerFits]:
    """A run's fits. The target `paper` renews only its own, and may leave the others stale."""

    def read(folder: Path) -> list[TickerFits]:
        _, *pairs = ticker_files(folder / "pairs", tickers).values()
        return read_all_fits([folder / "index.json", *pairs])

    def likelihoods(results: list[TickerFits]) -> list[dict[str, float]]:
        return [{name: fit.loglik for name, fit in own.fits.items()} for own in results]

    if not (files / "paper").is_dir():
        return read(files)
    papers = read(files / "paper")
    with suppress(InputError):
        if likelihoods(both := read(files)) == likelihoods(papers):
            return both
    return papers
