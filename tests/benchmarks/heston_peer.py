"""Heston's and Bates's models, calibrated to the same quotes, clock and objective as ours.

Prices are in units of the forward, and each trading day is one of QuantLib's 365. Parameters are
in QuantLib's order: theta, kappa, sigma, rho, v0, and for Bates nu, delta and lambda.
"""

import itertools

import numpy as np
import QuantLib as ql
from scipy.optimize import least_squares

from mhngarch.calibration.descent import TOLERANCE
from mhngarch.calibration.objective import Objective, Targets
from mhngarch.pricing import black_scholes

TODAY, YEAR = ql.Date(1, 1, 2020), 252
CLOCK = 365 / YEAR
ONLY_V0 = np.arange(8) == 4
LOW = np.array([1e-6, 1e-3, 1e-2, -0.999, 1e-6, -2, 1e-3, 0])
HIGH = np.array([4, 100, 20, 0.999, 4, 1, 2, 100])


def _targets(quotes):
    strikes = (quotes["strike"] / quotes["forward"]).to_numpy()
    return Targets(quotes["days"].to_numpy(), strikes, quotes["market_vol"].to_numpy(), YEAR)


def _start(targets, carried):
    level = CLOCK * np.median(targets.vols) ** 2
    start = np.array([level, 2 * CLOCK, 0.6 * CLOCK, -0.7, level] if carried is None else carried)
    start[4] = level
    return start


def _flat():
    ql.Settings.instance().evaluationDate = TODAY
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.0, ql.Actual365Fixed()))


def _model(parameters):
    theta, kappa, sigma, rho, v0, *jumps = parameters
    shared = _flat(), _flat(), ql.QuoteHandle(ql.SimpleQuote(1.0)), v0, kappa, theta, sigma, rho
    if jumps:
        return ql.BatesModel(ql.BatesProcess(*shared, jumps[2], jumps[0], jumps[1]))
    return ql.HestonModel(ql.HestonProcess(*shared))


def _helpers(targets, engine):
    flat, calendar, helpers = _flat(), ql.NullCalendar(), []
    columns = targets.strikes, targets.days, targets.vols * CLOCK**0.5
    for strike, day, vol in zip(*(column.tolist() for column in columns), strict=True):
        quote = ql.QuoteHandle(ql.SimpleQuote(vol))
        terms = ql.Period(day, ql.Days), calendar, 1.0, strike, quote, flat, flat
        helpers.append(ql.HestonModelHelper(*terms, ql.BlackCalibrationHelper.PriceError))
        helpers[-1].setPricingEngine(engine)
    return helpers


def _error(targets, values):
    vols = black_scholes.implied_deviation(targets.strikes, values) / targets.root_years
    return float(np.sqrt(np.mean((np.where(values > 0, vols, 0) - targets.vols) ** 2)))


def error_of(quotes, parameters):
    """The root mean square in volatility, at QuantLib's prices on its default 144 nodes."""
    targets, model = _targets(quotes), _model(parameters)
    engine = ql.BatesEngine(model) if len(parameters) > 5 else ql.AnalyticHestonEngine(model)
    return _error(targets, np.array([each.modelValue() for each in _helpers(targets, engine)]))


def quantlib_heston(quotes):
    """QuantLib at its fastest: a control variate, 16 nodes, and our tolerance."""
    targets = _targets(quotes)
    model, nodes = _model(_start(targets, None)), ql.FourierIntegration
    formula = ql.AnalyticHestonEngine.AndersenPiterbarg
    engine = ql.AnalyticHestonEngine(model, formula, nodes.gaussLegendre(16))
    root_years = targets.root_years
    vegas = black_scholes.vega(targets.strikes, targets.vols * root_years) * root_years
    model.calibrate(
        _helpers(targets, engine),
        ql.LevenbergMarquardt(1e-8, TOLERANCE, TOLERANCE),
        ql.EndCriteria(400, 40, TOLERANCE, TOLERANCE, TOLERANCE),
        ql.NoConstraint(),
        (vegas**-2).tolist(),
    )
    return list(model.params())


def _transform(parameters, years, w):
    theta, kappa, sigma, rho, v0, *jumps = parameters
    u = 0.5 + 1j * w
    b = kappa - rho * sigma * u
    d = np.sqrt(b * b + sigma**2 * (w * w + 0.25))
    g, decay = (b - d) / (b + d), np.exp(-d * years)
    mean = kappa * theta * ((b - d) * years - 2 * np.log((1 - g * decay) / (1 - g)))
    log = (mean + v0 * (b - d) * (1 - decay) / (1 - g * decay)) / sigma**2
    if jumps:
        nu, delta, rate = jumps
        growth = np.expm1(u * nu + (u * delta) ** 2 / 2) - u * np.expm1(nu + delta**2 / 2)
        log += rate * years * growth
    return np.exp(log)


def _least(objective, start, free):
    years = np.array(objective.days)[:, None] / 365

    def errors(values):
        parameters = start.copy()
        parameters[free] = values
        return objective.errors(_transform(parameters, years, objective.w))

    bounds = LOW[: len(start)][free], HIGH[: len(start)][free]
    found = least_squares(errors, start[free], bounds=bounds, ftol=TOLERANCE, x_scale="jac")
    start[free] = found.x
    return found.cost, start.tolist()


def numpy_heston(quotes):
    """One transform an expiry, with our Fourier weights. Nothing on a grid can be as fast."""
    targets = _targets(quotes)
    return _least(Objective(targets, 0.7), _start(targets, None), slice(None))[1]


def bates(quotes, heston):
    """The best of six starts, from `heston` with rare large jumps or frequent small ones."""
    objective = Objective(_targets(quotes), 1.1)
    jumps = itertools.product([(-0.25, 0.15, 0.1), (-0.1, 0.1, 0.5), (-0.02, 0.02, 5)], [1, 0.5])
    starts = [np.array([*heston, *jump]) * [s, 1, s, 1, 1, 1, 1, 1] for jump, s in jumps]
    return min(_least(objective, np.clip(start, LOW, HIGH), slice(None)) for start in starts)[1]


def carried(quotes, parameters):
    """Either model on a later chain, with only v0 fitted."""
    targets = _targets(quotes)
    free = ONLY_V0[: len(parameters)]
    return _least(Objective(targets, 1.1), _start(targets, parameters), free)[1]


def error_with_earnings(quotes, heston, day):
    """Heston's, with a normal jump on that trading day. QuantLib has no such model."""
    objective = Objective(targets := _targets(quotes), 1.6)
    days = np.array(objective.days)[:, None]

    def errors(point):
        jump = np.exp(-(point[5] ** 2) / 2 * (objective.w**2 + 0.25) * (days >= day))
        return objective.errors(_transform(point[:5], days / 365, objective.w) * jump)

    bounds = [*LOW[:5], 0], [*HIGH[:5], 1]
    starts = ([*start, 0.05] for start in (heston, _start(targets, None)))
    fits = [least_squares(errors, x, bounds=bounds, ftol=TOLERANCE, x_scale="jac") for x in starts]
    gaps = min(fits, key=lambda fit: fit.cost).fun
    return _error(targets, objective.market + gaps * objective.vega)
