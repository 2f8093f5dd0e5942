"""Store and load calibrations."""

from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from mhngarch.calibration.chains import Calibrations
from mhngarch.calibration.record import ChainFit, Measure
from mhngarch.errors import damage_errors
from mhngarch.model.factor import Factor
from mhngarch.model.parameters import by_name, from_names, to_factor, to_vector
from mhngarch.model.variances.robust_ngarch import NewsBound
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.forwards import Curve
from mhngarch.quotes.sample import Conventions
from mhngarch.stored.correlation import correlation_from_json, correlation_to_json
from mhngarch.stored.document import least_version, read_document, write_document

KIND = "calibration"
_DATES = ["date", "expiry"]


def _factor_to_json(factor: Factor, loading: float) -> dict[str, Any]:
    stored: dict[str, Any] = by_name(to_vector(factor, loading))
    stored["next_variance"] = factor.next_variance
    if bound := factor.news_bound:
        stored["bound_constants"] = [bound.scale, bound.mean]
    return stored | ({"jump_days": factor.jump_days} if factor.jump else {})


def _factor_from_json(stored: dict[str, Any]) -> Factor:
    factor = to_factor(from_names(stored), stored["next_variance"])
    bound = factor.news_bound and NewsBound(factor.news_bound.size, *stored["bound_constants"])
    return replace(factor, jump_days=tuple(stored.get("jump_days", ())), news_bound=bound)


def _measure_to_json(measure: Measure) -> dict[str, Any]:
    factors = [_factor_to_json(factor, loading) for factor, loading in measure.exposures]
    stored = {"factors": factors, "converged": bool(measure.converged), "premium": measure.premium}
    return stored | ({"jump_window": measure.jump_window} if measure.jump_window else {})


def _measure_from_json(stored: dict[str, Any]) -> Measure:
    exposures = [(_factor_from_json(factor), factor["a"]) for factor in stored["factors"]]
    return Measure(exposures, stored["converged"], stored["premium"], stored.get("jump_window", 0))


def _curve_to_json(curve: Curve) -> dict[str, Any]:
    """A curve as JSON. Without dividends it has only the keys that earlier releases know."""
    unknown = () if curve.dividends else ("dividends", "inferred")
    return {key: value for key, value in asdict(curve).items() if key not in unknown}


def _curve_from_json(stored: dict[str, Any]) -> Curve:
    cash = CashDividends(**stored.get("dividends", {}))
    if not all(value > 0 for value in (*cash.days, *cash.amounts, cash.days_per_year)):
        raise ValueError(f"dividends are {stored['dividends']}")
    return replace(Curve(**stored), dividends=cash)


def _fit_to_json(fit: ChainFit, exchange: str) -> dict[str, Any]:
    fields = {key: own for key, own in vars(fit).items() if key != "exchange" or own != exchange}
    quotes = fit.quotes.drop(columns=["ticker", "date"]).astype({"expiry": str})
    return fields | {
        "date": f"{fit.date:%Y-%m-%d}",
        "curve": _curve_to_json(fit.curve),
        "measures": {name: _measure_to_json(measure) for name, measure in fit.measures.items()},
        "quotes": quotes.to_dict("list"),
        "notes": [asdict(note) for note in fit.notes],
    }


def _fit_from_json(stored: dict[str, Any]) -> ChainFit:
    quotes = pd.DataFrame({"ticker": stored["ticker"], "date": stored["date"], **stored["quotes"]})
    quotes = quotes.astype(dict.fromkeys(_DATES, "datetime64[s]"))
    parsed = {
        "date": quotes["date"].iloc[0],
        "curve": _curve_from_json(stored["curve"]),
        "measures": {name: _measure_from_json(each) for name, each in stored["measures"].items()},
        "quotes": quotes,
        "notes": [Note(**note) for note in stored["notes"]],
    }
    return ChainFit(**(stored | parsed))


def write_calibrations(path: PathLike, result: Calibrations) -> None:
    """Write JSON in the lowest format version that holds these calibrations."""
    # Earlier releases know one calendar a file.
    exchange = result.fits[0].exchange if result.fits else result.conventions.exchange
    content = {
        "conventions": asdict(result.conventions) | {"exchange": exchange},
        "index": result.index,
        "notes": [asdict(note) for note in result.notes],
        "chains": [_fit_to_json(fit, exchange) for fit in result.fits],
    }
    if result.correlation:
        content["correlation"] = correlation_to_json(result.correlation, list(result.correlated))
    measures = [measure for fit in result.fits for measure in fit.measures.values()]
    version = least_version(
        (factor for measure in measures for factor, _ in measure.exposures),
        non_affine=any("power" in fit.measures for fit in result.fits),
        several_calendars=any(fit.exchange != exchange for fit in result.fits),
        cash_dividends=any(fit.curve.dividends for fit in result.fits),
    )
    write_document(path, KIND, content, version)


def read_calibrations(path: PathLike) -> Calibrations:
    """Read what `write_calibrations` wrote, in this release or an earlier one."""
    stored = read_document(path, KIND)
    with damage_errors(path, "Calibrate again."):
        usual = {"exchange": stored["conventions"]["exchange"]}
        joint = stored.get("correlation")
        return Calibrations(
            Conventions(**stored["conventions"]),
            stored["index"],
            [_fit_from_json(usual | fit) for fit in stored["chains"]],
            [Note(**note) for note in stored["notes"]],
            correlation_from_json(joint, joint["tickers"]) if joint else None,
            tuple(joint["tickers"]) if joint else (),
        )
