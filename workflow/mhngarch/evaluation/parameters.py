"""Tables of estimates."""

import math
from typing import Any

from mhngarch.baseline.record import BaselineFit
from mhngarch.model.parameters import FactorFit


def criteria(fit: FactorFit | BaselineFit, parameters: int) -> dict[str, float]:
    """Akaike's and Schwarz's criteria, for a fit that estimated so many `parameters`."""
    return {
        "aic": 2 * parameters - 2 * fit.loglik,
        "bic": math.log(fit.observations) * parameters - 2 * fit.loglik,
    }


def _estimate_columns(fit: FactorFit | BaselineFit, parameters: int) -> dict[str, Any]:
    return {
        "loglik": fit.loglik,
        "converged": fit.converged,
        "bounds": "; ".join(fit.bounds),
        "observations": fit.observations,
        **criteria(fit, parameters),
    } | {f"{name}_se": error for name, error in fit.std_errors.items()}


def mhn_row(fit: FactorFit) -> dict[str, Any]:
    """A GARCH fit's row of parameters.csv: estimates, standard errors and criteria."""
    factor = fit.factor
    implied = {"persistence": factor.persistence, "long_run_variance": factor.long_run_variance}
    row = fit.estimates | {"next_variance": factor.next_variance}
    row |= _estimate_columns(fit, fit.free_parameters) | implied | {"curvature": fit.curvature}
    return {name: value for name, value in row.items() if name not in ("power_se", "news_bound_se")}


def baseline_row(fit: BaselineFit) -> dict[str, Any]:
    """An ARFIMA-FIGARCH fit's row of baseline_parameters.csv."""
    forecasts = {"next_mean": fit.next_mean, "next_variance": fit.next_variance}
    return fit.estimates | forecasts | _estimate_columns(fit, len(fit.estimates))
