"""Open saved models and the fits of a workflow run."""

from contextlib import suppress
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
from mhngarch.errors import InputError, damage_errors
from mhngarch.evaluation.cautions import estimate_notes
from mhngarch.model.dcc import Correlation
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS, FactorFit
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.run.baseline_fits import read_baselines
from mhngarch.run.correlation_fit import correlation_from_json, read_correlation
from mhngarch.run.earnings import earnings_from_json
from mhngarch.run.fitted import announcements_of
from mhngarch.run.layout import ticker_files
from mhngarch.run.mhn_fits import (
    TickerFits,
    calendar_from_json,
    fit_from_json,
    fits_and_failures,
    read_all_fits,
)
from mhngarch.run.store import read_document
from mhngarch.run.tables import read_wide

_CORRELATION_FILES = {"affine": "correlation.json", NGARCH: "correlation_ngarch.json"}


def load(path: PathLike) -> Any:
    """Open a file that `save` wrote, with this release or an earlier one.

    Parameters
    ----------
    path : str or path
        The JSON file.

    Returns
    -------
    Fit, Model or Calibration
        Whichever was saved. A fit whose stored variances do not follow from its prices is
        filtered again, with a warning.
    """
    stored = read_document(arguments.path("path", path), "model", "calibration")
    if stored["kind"] == "calibration":
        from mhngarch.api.calibrate import load_calibration

        return load_calibration(path)
    with damage_errors(path, "Save the model again."):
        if "parameters" in stored:
            return _stored_model(stored)
        return _stored_fit(stored)._refiltered(str(path))


def _stored_correlation(stored: dict[str, Any], tickers: list[str]) -> Correlation | None:
    if "correlation" not in stored:
        return None
    return correlation_from_json(stored["correlation"], tickers)


def _stored_model(stored: dict[str, Any]) -> Model:
    parameters, premia = stored["parameters"], stored.get("portfolio_premia")
    market = market_from_parameters(parameters, stored["rate"], calendar_from_json(stored))
    coming = stored.get("jump_days", {})
    market = market.with_factors(
        replace(factor, jump_days=tuple(coming.get(ticker, ())))
        for ticker, factor in zip(parameters, market.factors, strict=True)
    )
    premia = premia and np.array(premia, float).reshape(len(parameters))
    return Model(market, _stored_correlation(stored, list(parameters)), premia)


def _stored_fit(stored: dict[str, Any]) -> Fit:
    fits = {ticker: fit_from_json(fit) for ticker, fit in stored["fits"].items()}
    dates = pd.DatetimeIndex(stored["dates"], name="date")
    prices = pd.DataFrame(dict(stored["prices"]), dates).astype(float)
    repeats = pd.DataFrame(dict(stored.get("repeats", {}))).astype(float).rename(index=pd.Timestamp)
    raw = prices.fillna(repeats)
    if not (dates.is_monotonic_increasing and dates.is_unique):
        raise ValueError("the dates are out of order")
    if (raw <= 0).any(axis=None) or np.isinf(raw).any(axis=None) or not prices.count().all():
        raise ValueError("a price is not above zero")
    estimated = stored.get("estimated_rows")
    if not (estimated is None or (isinstance(estimated, int) and 1 < estimated <= len(prices))):
        raise ValueError(f"estimated_rows is {estimated}")
    earnings, announcements = earnings_from_json(stored)
    for column, (ticker, fit) in enumerate(fits.items()):
        _require_usable(ticker, fit, is_index=not column)
    notes = [Note(**note) for note in stored.get("notes", ())]
    if not all(isinstance(text, str) for n in notes for text in (n.kind, n.ticker, n.message)):
        raise ValueError("a note is not text")
    return Fit(
        fits,
        prices,
        stored["rate"],
        dict(stored["failed"]),
        days_per_year=calendar_from_json(stored),
        data_notes=notes,
        dcc=_stored_correlation(stored, list(fits)),
        earnings=earnings,
        announcements=announcements,
        raw_prices=raw,
        estimated_rows=estimated,
    )


def _require_usable(ticker: str, fit: FactorFit, is_index: bool) -> None:
    """Fail on loading, and not at some later call, where an edit has left a null or a text."""
    factor = fit.factor
    numbers = [factor.next_variance, factor.omega, factor.persistence, factor.lam, factor.jump]
    numbers += [factor.shrunk_lam or 0, 0 if is_index else fit.a, fit.observations, fit.loglik]
    if not np.isfinite(numbers).all() or np.isinf(list(fit.std_errors.values())).any():
        raise ValueError(f"the fit of {ticker} lacks a number")
    estimate_notes(ticker, fit)


def _run_prices(folder: Path, raw: bool = False) -> pd.DataFrame:
    """A run's checked prices, or with `raw` those that it was given, if its release kept them."""
    path = folder / "tables" / "prices.csv"
    if not path.is_file():
        raise InputError(f"{folder} has no tables/prices.csv. Give the folder of a finished run.")
    column = "raw_price" if raw and "raw_price" in pd.read_csv(path, nrows=0) else "price"
    return read_wide(path, column).rename_axis(columns=None)


def _run_fits(files: Path, tickers: list[str]) -> list[TickerFits]:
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


def load_run(
    folder: PathLike, specification: str = "affine", correlation: str | None = None
) -> Fit:
    """Open the fits of a workflow run as one `Fit`.

    Parameters
    ----------
    folder : str or path
        The run's output folder, such as "results/sample".
    specification : {"affine", "free", "gaussian", "ngarch"}
        One of the paper's models, or "ngarch" for the recommended one.
    correlation : {"none", "dynamic"}, optional
        By default "dynamic" for "ngarch", and "none" for the paper's models. A dynamic one is the
        run's own, or is estimated now if the run has none for these fits.

    Returns
    -------
    Fit
    """
    recommended = Specification.of(specification).variance.shrinks_premia
    if correlation is None:
        correlation = "dynamic" if recommended else "none"
    arguments.choice("correlation", correlation, CORRELATIONS)
    prices, files = _run_prices(arguments.path("folder", folder)), Path(folder, "fits")
    results = _run_fits(files, list(prices.columns))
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
    as_stored, fit = fit, fit._refiltered(str(folder))
    is_refiltered = fit is not as_stored
    fit = fit.with_premia("shrunk") if recommended else fit
    stored = files / _CORRELATION_FILES.get(specification, "")
    if correlation == "dynamic" and stored.is_file():
        dcc = read_correlation(stored, fit.tickers)
        current = dcc.after(fit.std_resid.to_numpy())
        fit.dcc = current if is_refiltered else dcc
        if not np.allclose(current.state, fit.dcc.state, atol=1e-6):
            raise InputError(f"{stored} belongs to earlier fits. Run the workflow again.")
    return fit.with_correlation(correlation)


def load_baselines(folder: PathLike) -> dict[str, BaselineFit | None]:
    """Open the ARFIMA-FIGARCH fits of a workflow run.

    Parameters
    ----------
    folder : str or path
        The run's output folder.

    Returns
    -------
    dict
        Each ticker's `BaselineFit`, or None where it failed.
    """
    tickers = _run_prices(arguments.path("folder", folder)).columns
    paths = ticker_files(Path(folder, "fits", "baseline"), tickers).values()
    return {result.ticker: result.fit for result in read_baselines(paths)}
