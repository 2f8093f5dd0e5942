"""Store and load MHN-GARCH fits."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Floats, Rate
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.model.market import Market
from mhngarch.model.parameters import (
    NGARCH,
    FactorFit,
    factor_of,
    from_names,
    market_from_fits,
    to_factor,
)
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.stored.document import least_version, read_document, write_document

_PLAIN_FIELDS = [
    f.name for f in fields(FactorFit) if f.name not in ("factor", "a", "lam_cross", "held")
]


def rates_on_eves(rates: Mapping[str, float], dates: np.ndarray) -> Floats:
    """Of `rates` by ISO date, the latest that was known at each close but the last."""
    known = np.array(list(rates), "datetime64[D]")
    eves = np.asarray(dates, "datetime64[D]")[:-1]
    return np.array(list(rates.values()))[known.searchsorted(eves, "right") - 1]


@dataclass(frozen=True)
class TickerFits:
    """One ticker's fits by specification, or the `error` that prevented them. `rate` is annual.

    `fits` are the paper's. `ngarch` has its own error, and alone takes the `announcements`. With
    `rates` by ISO date, which only the index's fits hold, `rate` is the last of them.
    """

    ticker: str
    rate: float
    fits: dict[str, FactorFit]
    error: str = ""
    days_per_year: float = TRADING_DAYS
    ngarch: FactorFit | None = None
    ngarch_error: str = ""
    announcements: Announcements | None = None
    rates: dict[str, float] | None = None

    def fit(self, specification: str) -> FactorFit | None:
        """The fit under that specification's name; None if there is none."""
        return self.ngarch if specification == NGARCH else self.fits.get(specification)

    @property
    def daily_rate(self) -> float:
        return self.rate / self.days_per_year

    def daily_rates(self, dates: np.ndarray) -> Rate:
        """The daily rate of each return between these closes."""
        return (rates_on_eves(self.rates, dates) if self.rates else self.rate) / self.days_per_year


def calendar_to_json(days_per_year: float) -> dict[str, float]:
    """The key `days_per_year`, left out if it is the usual 252 so that any release can read it."""
    return {} if days_per_year == TRADING_DAYS else {"days_per_year": days_per_year}


def calendar_from_json(stored: dict[str, Any]) -> float:
    """A stored document's trading days a year."""
    return stored.get("days_per_year", TRADING_DAYS)


def fit_to_json(fit: FactorFit) -> dict[str, Any]:
    """One factor's fit as JSON. Keys that earlier releases lack appear only if they are needed."""
    described = {"estimates": fit.estimates, "next_variance": fit.factor.next_variance}
    described |= {"jump_days": fit.factor.jump_days} if fit.factor.jump_days else {}
    described |= {} if fit.factor.shrunk_lam is None else {"shrunk_lam": fit.factor.shrunk_lam}
    described |= {"state": fit.factor.state} if fit.factor.is_declared else {}
    described |= {"fixed": fit.fixed} if fit.held else {}
    return described | {name: getattr(fit, name) for name in _PLAIN_FIELDS}


def fit_from_json(stored: dict[str, Any], own: Specification | None = None) -> FactorFit:
    """The inverse of `fit_to_json`, for the files of any release. A user's `own` model is given."""
    estimates = stored["estimates"]
    if own:
        factor = factor_of(own, estimates, stored["state"])
    else:
        factor = to_factor(from_names(estimates), stored["next_variance"])
    factor = replace(
        factor,
        jump_days=tuple(stored.get("jump_days", ())),
        shrunk_lam=stored.get("shrunk_lam"),
    )
    plain = {name: stored[name] for name in _PLAIN_FIELDS if name in stored}
    plain |= {"bounds": tuple(plain["bounds"]), "unexpected": tuple(plain.get("unexpected", ()))}
    plain["held"] = tuple(stored.get("fixed", {}).items())
    return FactorFit(factor=factor, a=estimates["a"], lam_cross=estimates["lam_cross"], **plain)


def write_fits(path: PathLike, result: TickerFits, dataset: str) -> None:
    """Write one ticker's file of a run's fits."""
    fits = {name: fit_to_json(fit) for name, fit in result.fits.items()}
    labels = {"dataset": dataset, "ticker": result.ticker, "rate": result.rate}
    labels |= calendar_to_json(result.days_per_year)
    content = labels | {"error": result.error, "fits": fits}
    # Apart from `fits`, where an earlier release would take it for Heston and Nandi's.
    content |= {"ngarch": fit_to_json(result.ngarch)} if result.ngarch else {}
    content |= {"ngarch_error": result.ngarch_error} if result.ngarch_error else {}
    content |= {"announcements": asdict(result.announcements)} if result.announcements else {}
    content |= {"rates": result.rates} if result.rates else {}
    robust = [result.ngarch.factor] if result.ngarch and result.ngarch.model.robust else []
    write_document(path, "mhn", content, least_version(robust))


def announcements_from_json(stored: dict[str, Any]) -> Announcements:
    return Announcements(**{name: tuple(days) for name, days in stored.items()})


def read_fits(path: PathLike) -> TickerFits:
    """Read what `write_fits` wrote."""
    stored = read_document(path, "mhn")
    fits = {name: fit_from_json(fit) for name, fit in stored["fits"].items()}
    return TickerFits(
        stored["ticker"],
        stored["rate"],
        fits,
        stored["error"],
        calendar_from_json(stored),
        fit_from_json(stored["ngarch"]) if "ngarch" in stored else None,
        stored.get("ngarch_error", ""),
        announcements_from_json(stored["announcements"]) if "announcements" in stored else None,
        stored.get("rates"),
    )


def read_all_fits(paths: Iterable[PathLike]) -> list[TickerFits]:
    return [read_fits(path) for path in paths]


def fits_and_failures(
    results: list[TickerFits], specification: str
) -> tuple[dict[str, FactorFit], dict[str, str]]:
    """The fits of one specification by ticker, and the cause for each ticker that has none."""
    fits = {own.ticker: fit for own in results if (fit := own.fit(specification))}
    causes = {
        own.ticker: own.ngarch_error if specification == NGARCH else own.error for own in results
    }
    return fits, {ticker: cause for ticker, cause in causes.items() if ticker not in fits}


def announcements_of(results: Sequence[TickerFits], specification: str) -> dict[str, Announcements]:
    """Each stock's earnings days, as these fits were given them. The paper's are given none."""
    used = results if specification == NGARCH else ()
    return {own.ticker: own.announcements for own in used if own.announcements}


def fitted_market(results: list[TickerFits], specification: str = "affine") -> Market:
    """The model of the index (first) and every stock whose fit succeeded."""
    fits, _ = fits_and_failures(results, specification)
    return market_from_fits(fits, results[0].daily_rate, results[0].days_per_year)


def read_market(paths: Iterable[PathLike], specification: str = "affine") -> Market:
    """`fitted_market` of the fits in these files, the index's first."""
    return fitted_market(read_all_fits(paths), specification)
