"""Multivariate GARCH with NIG shocks: `fit` for forecasts, and `MHNGarch` for the paper's model.

Names are imported on first use, so that a workflow job loads only what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mhngarch.api.backtest import Backtest, backtest
    from mhngarch.api.book import Risk
    from mhngarch.api.book_methods import sample_positions
    from mhngarch.api.book_results import BookRisk, Stress
    from mhngarch.api.calibrate import calibrate, load_calibration
    from mhngarch.api.calibration import Calibration
    from mhngarch.api.estimator import MHNGarch, fit, fit_baseline
    from mhngarch.api.fit import Fit
    from mhngarch.api.lists import read_dividends, read_earnings
    from mhngarch.api.model import Model
    from mhngarch.api.positions import read_positions
    from mhngarch.api.prices import read_prices, sample_prices
    from mhngarch.api.quotes import read_quotes
    from mhngarch.api.results import Forecast, Frontier
    from mhngarch.api.skfolio_prior import SkfolioPrior
    from mhngarch.api.storage import load, load_baselines, load_run
    from mhngarch.api.var_backtest import VarBacktest, backtest_var
    from mhngarch.errors import (
        DataWarning,
        ExplosiveVarianceWarning,
        FitError,
        FitWarning,
        InputError,
    )
    from mhngarch.model.declaration import Parameter
    from mhngarch.model.laws import ShockLaw
    from mhngarch.model.variances.base import VarianceModel
    from mhngarch.portfolio.tomorrow import Portfolio
    from mhngarch.quotes.example import sample_quotes

# By name, so that no job's fingerprint follows it: a new old path must rerun nothing.
importlib.import_module(f"{__name__}.compat.finder")

# Searched in this order, the lightest first.
_MODULES = (
    *("errors", "model.declaration", "model.laws", "model.variances.base", "api.lists"),
    *("api.prices", "api.results", "api.book", "portfolio.tomorrow", "api.model"),
    *("api.fit", "api.estimator", "api.storage", "quotes.example", "api.quotes", "api.calibrate"),
    *("api.positions", "api.book_results", "api.book_methods", "api.var_backtest", "api.backtest"),
    "api.skfolio_prior",
)
__all__ = [
    "Backtest",
    "BookRisk",
    "Calibration",
    "DataWarning",
    "ExplosiveVarianceWarning",
    "Fit",
    "FitError",
    "FitWarning",
    "Forecast",
    "Frontier",
    "InputError",
    "MHNGarch",
    "Model",
    "Parameter",
    "Portfolio",
    "Risk",
    "ShockLaw",
    "SkfolioPrior",
    "Stress",
    "VarBacktest",
    "VarianceModel",
    "backtest",
    "backtest_var",
    "calibrate",
    "fit",
    "fit_baseline",
    "load",
    "load_baselines",
    "load_calibration",
    "load_run",
    "read_dividends",
    "read_earnings",
    "read_positions",
    "read_prices",
    "read_quotes",
    "sample_positions",
    "sample_prices",
    "sample_quotes",
]


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        found = vars(importlib.import_module(f"{__name__}.{module}"))
        if name in found:
            return found[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
