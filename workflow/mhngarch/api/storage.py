"""Open saved models and the fits of a workflow run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mhngarch.api import arguments
from mhngarch.api.fit import CORRELATIONS, Fit
from mhngarch.api.model import Model
from mhngarch.api.own_model import Shocks, Variance, declared
from mhngarch.api.parameters import market_from_parameters
from mhngarch.baseline.record import BaselineFit
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.errors import InputError, damage_errors
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.stored.baselines import read_baselines
from mhngarch.stored.correlation import read_correlation
from mhngarch.stored.document import read_document
from mhngarch.stored.fits import announcements_of, calendar_from_json, fits_and_failures
from mhngarch.stored.models import history_from_json, rate_from_json, stored_correlation
from mhngarch.stored.own_models import own_model_from_json
from mhngarch.stored.runs import CORRELATION_FILES, run_fits, run_prices, ticker_files


def load(path: PathLike, *, variance: Variance = None, shocks: Shocks = None) -> Any:
    """Open a file that `save` wrote, with this release or an earlier one.

    Parameters
    ----------
    path : str or path
        The JSON file.
    variance, shocks : optional
        The classes of your own model, as for `fit`. A file only names them, and runs no code.

    Returns
    -------
    Fit, Model or Calibration
        Whichever was saved. A fit whose stored variances do not follow from its prices is
        filtered again, with a warning.

    Examples
    --------
    >>> fit.save("fit.json")
    >>> mhngarch.load("fit.json").params.equals(fit.params)
    True
    """
    stored = read_document(arguments.path("path", path), "model", "calibration")
    if stored["kind"] == "calibration":
        from mhngarch.api.calibrate import load_calibration

        return load_calibration(path)
    classes = declared(variance), declared(shocks)
    with damage_errors(path, "Save the model again."):
        own = own_model_from_json(stored, path, *classes)
        if "parameters" in stored:
            return _stored_model(stored, own)
        return Fit(**history_from_json(stored, own))._refiltered(str(path))


def _stored_model(stored: dict[str, Any], own: Specification | None) -> Model:
    parameters, premia = stored["parameters"], stored.get("portfolio_premia")
    market = market_from_parameters(parameters, stored["rate"], calendar_from_json(stored), own)
    coming, states = stored.get("jump_days", {}), stored.get("states", {})
    market = market.with_factors(
        replace(factor, jump_days=tuple(coming.get(ticker, ()))).with_state(
            states.get(ticker, factor.state)
        )
        for ticker, factor in zip(parameters, market.factors, strict=True)
    )
    premia = premia and np.array(premia, float).reshape(len(parameters))
    return Model(market, stored_correlation(stored, list(parameters)), premia)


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

    Examples
    --------
    >>> mhngarch.load_run("results/sample", "ngarch").converged.all()
    np.True_
    """
    recommended = Specification.of(specification).variance.shrinks_premia
    if correlation is None:
        correlation = "dynamic" if recommended else "none"
    arguments.choice("correlation", correlation, CORRELATIONS)
    prices, files = run_prices(arguments.path("folder", folder)), Path(folder, "fits")
    results = run_fits(files, list(prices.columns))
    if specification not in (*SPECIFICATIONS, NGARCH):
        raise InputError(f"A run has no {specification} fits. Make one with MHNGarch.")
    if recommended and not results[0].ngarch:
        raise InputError(f"{folder} has no NGARCH fits. Run the workflow again to add them.")
    fits, failed = fits_and_failures(results, specification)
    announced = announcements_of(results, specification)
    index = results[0]
    fit = Fit(
        fits,
        prices,
        rate_from_json({"rates": index.rates} if index.rates else {"rate": index.rate}),
        failed,
        days_per_year=results[0].days_per_year,
        earnings=calendar_of(announced) if announced else None,
        announcements=announced,
        raw_prices=run_prices(Path(folder), raw=True),
        estimated_rows=len(prices),
    )
    as_stored, fit = fit, fit._refiltered(str(folder))
    is_refiltered = fit is not as_stored
    fit = fit.with_premia("shrunk") if recommended else fit
    stored = files / CORRELATION_FILES.get(specification, "")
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

    Examples
    --------
    >>> baselines = mhngarch.load_baselines("results/sample")
    >>> all(baseline.converged for baseline in baselines.values())
    True
    """
    tickers = run_prices(arguments.path("folder", folder)).columns
    paths = ticker_files(Path(folder, "fits", "baseline"), tickers).values()
    return {result.ticker: result.fit for result in read_baselines(paths)}
