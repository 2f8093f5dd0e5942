"""The likelihood-ratio test between two fits of one series, and when it does not hold."""

import math

from scipy import stats

from mhngarch.model.parameters import FactorFit

# Two searches that reach the same maximum agree in log-likelihood to about this.
_TOLERANCE = 1e-3


def _on_edge(fit: FactorFit, name: str, value: float) -> bool:
    """Whether `value` ends a parameter's range. A bound with a unit is known only if it is 0."""
    declared = {**fit.model.variance.parameters, **fit.model.shock.parameters}.get(name)
    if declared is None:
        return name == "jump" and value == 0
    return value in (declared.lower, declared.upper) and not (declared.unit and value)


def _objections(free: FactorFit, restricted: FactorFit, statistic: float) -> list[str]:
    """Each reason why the statistic need not follow the chi-square law."""
    held = {name: value for name, value in restricted.fixed.items() if name not in free.fixed}
    edges = [f"{name} = {value:g}" for name, value in held.items() if _on_edge(free, name, value)]
    edges += ["jump = 0"] * bool(free.factor.jump and not restricted.factor.jump and not edges)
    active = list(dict.fromkeys(free.bounds + restricted.bounds))
    parts = [(fit.model.variance, fit.model.shock) for fit in (free, restricted)]
    found = {
        "priors move the estimates off the maximum (fit both with robust=False, or without "
        "priors)": free.priors or restricted.priors,
        f"the restriction is on a bound ({'; '.join(edges)})": edges,
        f"an estimate is on a bound ({'; '.join(active)})": active,
        "the models differ in more than `fixed`, and one must be a special case of the other, "
        "inside its bounds": parts[0] != parts[1],
        "the larger fit holds a parameter at a value that the restricted one does not": not (
            free.fixed.items() <= restricted.fixed.items()
        ),
        "the restricted fit is the better one, so a search missed its maximum or the models are "
        "not nested": statistic < -2 * _TOLERANCE,
        "a search did not converge": not (free.converged and restricted.converged),
    }
    return [reason for reason, applies in found.items() if applies]


def likelihood_ratio(free: FactorFit, restricted: FactorFit) -> dict[str, object]:
    """The statistic, df, p_value and a caveat, which is empty if the chi-square law applies.

    A series without a restriction has no p-value.
    """
    statistic = 2 * (free.loglik - restricted.loglik)
    df = free.free_parameters - restricted.free_parameters
    p_value = stats.chi2.sf(statistic, df) if df > 0 else math.nan
    caveat = "; ".join(_objections(free, restricted, statistic)) if df else ""
    return {"statistic": statistic, "df": df, "p_value": p_value, "caveat": caveat}
