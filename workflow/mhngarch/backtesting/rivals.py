"""Walk-forward fits and forecasts of the univariate rivals: ARFIMA-FIGARCH, GJR and EWMA."""

import math
from abc import ABC, abstractmethod
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model
from scipy.optimize import minimize_scalar

from mhngarch.arrays import Floats
from mhngarch.backtesting import gaps
from mhngarch.backtesting.predictions import TAILS, scaled_prediction
from mhngarch.backtesting.record import Block
from mhngarch.backtesting.schedule import Refit
from mhngarch.baseline.estimate import fit_baseline
from mhngarch.baseline.fit import filter_baseline, unit_scale
from mhngarch.baseline.record import BaselineFit
from mhngarch.errors import FIT_FAILURES
from mhngarch.model.observed import Returns, daily
from mhngarch.model.search import regression_start
from mhngarch.model.shocks import Gaussian, Shock
from mhngarch.model.specification import JUMP_PRIOR

# In decimal daily units. `jump` is the deviation that an earnings day adds.
GJR_NAMES = ("mu", "omega", "alpha", "gamma", "beta", "jump")
_MOST_ROUNDS, _SETTLED = 8, 0.01


def _forecast(
    mean: Floats, variance: Floats, shock: Shock, returns: Returns, split: int
) -> tuple[Floats, Floats]:
    """The block's predictions and the window's residuals, from each day's mean and variance."""
    spanned = (gaps.since_last_price(path, returns)[split:] for path in (mean, variance))
    prediction = scaled_prediction(next(spanned), next(spanned), shock, gaps.moves(returns)[split:])
    return prediction, ((daily(returns) - mean) / np.sqrt(variance))[:split]


class Rival(ABC):
    """A univariate model that ours are compared with. It may keep its last fit as a start."""

    @abstractmethod
    def __call__(self, returns: Returns, split: int, search: bool) -> tuple[Floats, Floats, bool]:
        """Fit the first `split` returns, from all starts if `search`, and forecast the others.

        Returns the predictions (days, FIELDS), the window's standardised residuals, and whether the
        fit converged.
        """

    def _block(self, known: Returns, refit: Refit) -> Block:
        return Block(*self(known[refit.seen, -1], refit.window_days, refit.full_search))

    def block(self, known: Returns, refit: Refit) -> Block | None:
        """The result of one refit for the last column of `known`, or None if the fit failed."""
        try:
            return self._block(known, refit)
        except FIT_FAILURES:
            return None


class ArfimaFigarch(Rival):
    """The paper's baseline, with NIG shocks."""

    def __init__(self) -> None:
        self.last: BaselineFit | None = None

    def __call__(self, returns: Returns, split: int, search: bool) -> tuple[Floats, Floats, bool]:
        news = gaps.one_day_news(returns, split)
        self.last = fit = fit_baseline(news[:split], self.last, search, std_errors=False)
        mean, variance = (path[:-1] for path in filter_baseline(fit.estimates, news, split))
        return *_forecast(mean, variance, fit.shock, returns, split), fit.converged


def _gjr_model(window: Floats) -> Any:
    return arch_model(window, p=1, o=1, q=1, dist="skewt", rescale=False)


def _gjr_filter(
    model: Any, parameters: Floats, returns: Floats, jumps: Floats
) -> tuple[Floats, Floats]:
    """h for each day and the day after, and the returns as they would be without `jumps`."""
    window, residuals = np.asarray(model.y), np.append(returns - parameters[0], 0.0)
    variance = partial(
        model.volatility.compute_variance,
        parameters[1:5],
        residuals,
        np.empty(len(residuals)),
        model.volatility.backcast(window - window.mean()),
        np.tile([1e-8 * window.var(), np.inf], (len(residuals), 1)),
    )
    for day in np.flatnonzero(jumps):
        residuals[day] /= math.sqrt(1 + jumps[day] / variance()[day])
    return variance(), parameters[0] + residuals[:-1]


def _own_deviation(window: Returns) -> float:
    """The deviation of a stock's residual from the index on days without earnings."""
    *others, own = daily(window)[~gaps.earnings(window)[:, -1]].T
    index = others[0] if others else np.zeros(len(own))
    return regression_start(np.column_stack([own, np.zeros(len(own)), index]))[1]


def _likeliest_jump(
    law: Any, shape: Floats, residuals: Floats, states: Floats, deviation: float
) -> float:
    """The jump's variance, from earnings days' residuals and h, under NGARCH's prior."""
    centre, spread = JUMP_PRIOR

    def loss(log_ratio: float) -> float:
        loglik = law.loglikelihood(shape, residuals, states + deviation**2 * math.exp(log_ratio))
        return float(((log_ratio - centre) / spread) ** 2 / 2 - loglik)

    best = minimize_scalar(loss, bounds=(centre - 8 * spread, centre + 8 * spread))
    return deviation**2 * math.exp(best.x)


class GjrSkewT(Rival):
    """arch's GJR-GARCH(1,1,1) with a constant mean and Hansen's skewed t.

    arch's optimiser needs a deviation near 1, so the returns are scaled by the power of ten that
    comes closest. A fit that loses to constant variance has not converged.

    As in NGARCH, an earnings day's variance is h + jump^2, and h steps with the shock that this
    standardises. The jump and arch's parameters are fitted in turn.
    After a call, `estimates` has `GJR_NAMES`, and `states` has h on each day of the block.
    """

    def __init__(self) -> None:
        self.last: Floats | None = None
        self.estimates = self.states = np.empty(0)
        self._unit = 1.0

    def _block(self, known: Returns, refit: Refit) -> Block:
        deviation = _own_deviation(known[refit.fitted]) if gaps.earnings(known)[:, -1].any() else 0
        result = self(known[refit.seen, -1], refit.window_days, refit.full_search, deviation)
        return Block(*result, self.estimates, self.states)

    def _fit(self, model: Any, search: bool) -> tuple[Floats, bool]:
        constant_variance = -len(model.y) / 2 * math.log(2 * math.pi * math.e * np.var(model.y))

        def search_from(start: Floats | None) -> tuple[bool, float, Floats]:
            result = model.fit(disp="off", show_warning=False, starting_values=start)
            converged = not result.convergence_flag and result.loglikelihood >= constant_variance
            return bool(converged), result.loglikelihood, result.params.to_numpy()

        maxima = []
        if self.last is not None:
            # arch discards a start that touches a constraint, so move slightly inside them all.
            inside = np.array([0.0, self.last[1], 0.05, 0.05, 0.8, 8.0, 0.0])
            maxima.append(search_from(0.99 * self.last + 0.01 * inside))
        if search or not maxima or not maxima[0][0]:
            maxima.append(search_from(None))
        converged, _, parameters = max(maxima, key=lambda maximum: maximum[:2])
        return parameters, converged

    def _fit_with_jump(
        self, window: Floats, announced: np.ndarray, deviation: float, search: bool
    ) -> tuple[Any, Floats, float, bool]:
        """arch's model and parameters, the jump's variance, and whether they converged."""
        jump = deviation**2 * math.exp(JUMP_PRIOR[0])
        ordinary = window / np.sqrt(1 + announced * jump / window[~announced].var())
        for turn in range(_MOST_ROUNDS):
            model = _gjr_model(ordinary)
            parameters, converged = self._fit(model, search and not turn)
            self.last = parameters.copy()
            if not announced.any():
                break
            states = _gjr_filter(model, parameters, window, announced * jump)[0][:-1][announced]
            residuals, before = window[announced] - parameters[0], jump
            jump = _likeliest_jump(model.distribution, parameters[5:], residuals, states, deviation)
            if turn and abs(jump / before - 1) < _SETTLED:
                break
            ordinary = _gjr_filter(model, parameters, window, announced * jump)[1]
        return model, parameters, jump, converged

    def __call__(
        self, returns: Returns, split: int, search: bool, own_deviation: float = 0.0
    ) -> tuple[Floats, Floats, bool]:
        """`own_deviation` is the unit of the jump's prior. Without it there is no jump."""
        news = gaps.one_day_news(returns, split)
        marked = gaps.earnings(returns) * bool(own_deviation)
        present, unit = ~np.isnan(news), 10.0 ** round(math.log10(unit_scale(news[:split])))
        if self.last is not None:
            self.last[:2] *= (unit / self._unit) ** np.array([1, 2])
        self._unit, known, fitted = unit, unit * news[present], present[:split].sum()
        announced = gaps.since_last_price(marked, returns)[present] > 0
        model, parameters, jump, converged = self._fit_with_jump(
            known[:fitted], announced[:fitted], unit * own_deviation, search
        )
        states = _gjr_filter(model, parameters, known, np.where(announced, jump, 0.0))[0]
        states = states[present.cumsum() - present] / unit**2
        self.states = states[split:]
        powers = np.array([1, 2, 0, 0, 0, 1])
        self.estimates = np.append(parameters[:5], math.sqrt(jump)) / unit**powers
        variance, law, shape = states + marked * jump / unit**2, model.distribution, parameters[5:]
        z = (daily(returns) - self.estimates[0]) / np.sqrt(variance)

        mean = self.estimates[0] * gaps.spans(returns)[split:]
        scale = np.sqrt(gaps.since_last_price(variance, returns)[split:])
        outcome = np.nan_to_num((gaps.moves(returns)[split:] - mean) / scale)
        missing = np.where(present[split:], 0.0, np.nan)
        log_density = law.loglikelihood(shape, outcome, np.ones(len(outcome)), individual=True)
        columns = [mean, scale**2, log_density - np.log(scale) + missing]
        columns.append(law.cdf(outcome, shape) + missing)
        for tail in TAILS.values():
            quantile = float(law.ppf(tail, shape))
            shortfall = law.partial_moment(1, quantile, shape) / tail
            columns += [-mean - scale * quantile, -mean - scale * shortfall]
        return np.column_stack(columns), z[:split], converged


class Ewma(Rival):
    """RiskMetrics: a zero mean, normal shocks and an exponentially weighted variance."""

    def __init__(self, decay: float) -> None:
        self.decay = decay

    def __call__(self, returns: Returns, split: int, search: bool) -> tuple[Floats, Floats, bool]:
        news = gaps.one_day_news(returns, split)
        squares = pd.Series(np.append(np.nanmean(news[:split] ** 2), news[:-1] ** 2))
        average = squares.ewm(alpha=1 - self.decay, adjust=False, ignore_na=True).mean().to_numpy()
        return *_forecast(np.zeros(len(news)), average, Gaussian(), returns, split), True
