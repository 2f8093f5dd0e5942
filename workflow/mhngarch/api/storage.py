"""Open saved models and the fits of a workflow run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.fit import CORRELATIONS, Fit
from mhngarch.api.model import Model
from mhngarch.api.parameters import market_from_parameters
from mhngarch.baseline.record import BaselineFit
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.errors import InputError
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.run.baseline_fits import read_baselines
from mhngarch.run.correlation_fit import correlation_from_json, read_correlation
from mhngarch.run.earnings import earnings_from_json
from mhngarch.run.fitted import announcements_of
from mhngarch.run.layout import ticker_files
from mhngarch.run.mhn_fits import (
    calendar_from_json,
    fit_from_json,
    fits_and_failures,
    read_all_fits,
)
from mhngarch.run.store import read_document
from mhngarch.run.tables import read_wide

_CORRELATION_FILES = {"affine": "correlation.json", NGARCH: "correlation_ngarch.json"}


def load(path: PathLike) -> Any:
    """Open what `save` wrote: a `Fit`, a `Model` built from parameters, or a `Calibration`."""
    stored = read_document(arguments.path("path", path), "model", "calibration")
    if stored["kind"] == "calibration":
        from mhngarch.api.calibration import load_calibration

        return load_calibration(path)
    try:
        days_per_year = calendar_from_json(stored)
        tickers = list(stored["parameters"] if "parameters" in stored else stored["fits"])
        dcc = (
            correlation_from_json(stored["correlation"], tickers)
            if "correlation" in stored
            else None
        )
        if "parameters" in stored:
            market = market_from_parameters(stored["parameters"], stored["rate"], days_per_year)
            coming, premia = stored.get("jump_days", {}), stored.get("portfolio_premia")
            market = market.with_factors(
                replace(factor, jump_days=tuple(coming.get(ticker, ())))
                for ticker, factor in zip(tickers, market.factors, strict=True)
            )
            return Model(market, dcc, premia and np.array(premia, float).reshape(len(tickers)))
        fits = {ticker: fit_from_json(fit) for ticker, fit in stored["fits"].items()}
        prices = pd.DataFrame(stored["prices"], pd.DatetimeIndex(stored["dates"], name="date"))
        notes = [Note(**note) for note in stored.get("notes", ())]
        earnings, announcements = earnings_from_json(stored)
        repeats = pd.DataFrame(stored.get("repeats", {})).rename(index=pd.Timestamp)
        estimated = stored.get("estimated_rows")
        if not (estimated is None or (isinstance(estimated, int) and 1 < estimated <= len(prices))):
            raise ValueError(f"estimated_rows is {estimated}")
        return Fit(
            fits,
            prices,
            stored["rate"],
            stored["failed"],
            days_per_year=days_per_year,
            data_notes=notes,
            dcc=dcc,
            earnings=earnings,
            announcements=announcements,
            raw_prices=prices.fillna(repeats),
            estimated_rows=estimated,
        )
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Save the model again.") from None


def _run_prices(folder: Path, raw: bool = False) -> pd.DataFrame:
    """An earlier release kept the checked prices alone."""
    path = folder / "tables" / "prices.csv"
    if not path.is_file():
        raise InputError(f"{folder} has no tables/prices.csv. Give the folder of a finished run.")
    column = "raw_price" if raw and "raw_price" in pd.read_csv(path, nrows=0) else "price"
    return read_wide(path, column).rename_axis(columns=None)


def load_run(
    folder: PathLike, specification: str = "affine", correlation: str | None = None
) -> Fit:
    """The fits of a workflow run, such as `results/sample`; "ngarch" is the recommended model.

    `correlation` is by default "dynamic" for that, and "none" for the paper's. A dynamic one is
    the run's own, or is estimated now if the run has none for these fits.
    """
    recommended = Specification.of(specification).variance.shrinks_premia
    if correlation is None:
        correlation = "dynamic" if recommended else "none"
    arguments.choice("correlation", correlation, CORRELATIONS)
    prices, files = _run_prices(arguments.path("folder", folder)), Path(folder, "fits")
    _, *pairs = ticker_files(files / "pairs", prices.columns).values()
    results = read_all_fits([files / "index.json", *pairs])
    if specification not in (*SPECIFICATIONS, NGARCH):
        raise InputError(f"A run has no {specification} fits. Make one with MHNGarch.")
    if recommended and not results[0].ngarch:
        raise InputError(f"{folder} has no NGARCH fits. Run the workflow again to add them.")
    fits, failed = fits_and_failures(results, specification)
    announced = announcements_of(results, specification)
    fit = Fit(
        fits,
        prices,
        results[0].rate,
        failed,
        days_per_year=results[0].days_per_year,
        earnings=calendar_of(announced) if announced else None,
        announcements=announced,
        raw_prices=_run_prices(Path(folder), raw=True),
        estimated_rows=len(prices),
    )
    fit = fit.with_premia("shrunk") if recommended else fit
    stored = files / _CORRELATION_FILES.get(specification, "")
    if correlation == "dynamic" and stored.is_file():
        fit.dcc = read_correlation(stored, fit.tickers)
        if not np.allclose(fit.dcc.after(fit.std_resid.to_numpy()).state, fit.dcc.state, atol=1e-6):
            raise InputError(f"{stored} belongs to earlier fits. Run the workflow again.")
    return fit.with_correlation(correlation)


def load_baselines(folder: PathLike) -> dict[str, BaselineFit | None]:
    """The ARFIMA-FIGARCH fits of a workflow run, by ticker; None where the fit failed."""
    tickers = _run_prices(arguments.path("folder", folder)).columns
    paths = ticker_files(Path(folder, "fits", "baseline"), tickers).values()
    return {result.ticker: result.fit for result in read_baselines(paths)}
