"""A surface with every greek of both calls and puts, European or American.

delta, gamma  in the spot, with the variances held
vega          in today's annual volatility, as every factor's h is scaled alike. The parameters
              and any jump are held, so it fades with maturity where Black and Scholes's grows
theta         the change over one trading day, with today's variances held, and the spot too, but
              for a dividend that goes ex. An earnings day comes a day nearer, or passes
rho           in the annual rate, with the spot, the yield and the cash dividends held
bs_delta      Black and Scholes's delta, at the option's implied volatility
bs_vega       their vega, in that volatility
vol_slope     the expected change in that volatility's logarithm, for a unit of log return
hedge_delta   bs_delta + bs_vega x implied_vol x vol_slope / spot

An American price is the European one plus Black and Scholes's premium for early exercise, at the
option's own implied volatility and at the steady rate and yield that give its forward.
"""

from dataclasses import dataclass, replace

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.shocks import having
from mhngarch.pricing import black_scholes
from mhngarch.pricing.american import exercise_premium
from mhngarch.pricing.dividends import CashDividends
from mhngarch.pricing.gaussian import Exposures, expected_variance
from mhngarch.pricing.surface import Terms, forward_values, surface_columns
from mhngarch.pricing.volatility_response import volatility_slope

# Steps of the differences: shares of a volatility and of the option's deviation; a rate.
_VOLATILITY_STEP, _SPOT_STEP, _RATE_STEP = 0.02, 0.02, 1e-4
_SIDES = np.array([1.0, -1.0])[:, None, None]


@dataclass(frozen=True)
class _Options:
    """Arrays broadcast to (maturities, strikes). `value` is the time value per unit of forward.

    `stand_in` is the volatility to use where `value` is too small to give one, and else NaN.
    """

    spot: Floats
    strike: Floats
    years: Floats
    forward: Floats
    discount: Floats
    value: Floats
    stand_in: Floats
    dividends: CashDividends

    @property
    def volatility(self) -> Floats:
        deviation = black_scholes.implied_deviation(self.strike / self.forward, self.value)
        implied = np.nan_to_num(deviation) / np.sqrt(self.years)
        return np.where(np.isnan(self.stand_in), implied, self.stand_in)

    def rate_and_yield(self, start: Floats | float) -> tuple[Floats, Floats]:
        """The steady rate and yield that, beside the cash, lead from `start` to the forward."""
        rate = -np.log(self.discount) / self.years
        return rate, self.dividends.steady_yield(start, self.forward, self.years, rate)

    def premium(self, volatility: Floats) -> Floats:
        """What early exercise adds to calls, then to puts."""
        contracts = _SIDES > 0, self.spot, self.strike, self.years
        rate, paid = self.rate_and_yield(self.spot)
        return exercise_premium(*contracts, rate, paid, volatility, self.dividends)

    def prices(self, american: bool) -> Floats:
        """The prices of calls and of puts, shape (2, maturities, strikes)."""
        payoff = np.maximum(_SIDES * (self.forward - self.strike), 0)
        european = self.discount * (self.forward * self.value + payoff)
        if not american:
            return european
        at_once = _SIDES * (self.spot - self.strike)
        return np.maximum(european + self.premium(self.volatility), at_once)

    def with_forward(self, ratio: Floats, delta: Floats, gamma: Floats) -> "_Options":
        """The forward is multiplied by a `ratio` near 1. The slopes in that are the call's."""
        strike = self.strike / self.forward
        call = self.value + np.maximum(1 - strike, 0) + (ratio - 1) * delta
        value = (call + (ratio - 1) ** 2 / 2 * gamma - np.maximum(ratio - strike, 0)) / ratio
        return replace(self, forward=self.forward * ratio, value=value)


def _tomorrow(
    options: _Options, exposures: Exposures, terms: Terms, levels: Floats, own_shocks: bool
) -> _Options:
    """The same options a trading day later, as theta needs them."""
    days = np.array(terms.days)
    alive, years = days > 1, np.maximum(options.years - 1 / terms.days_per_year, 1e-12)
    start, gone_ex = terms.implied_spot or terms.spot, terms.dividends.paid_within(1)
    (rate, paid), dividends = options.rate_and_yield(start), terms.dividends.later(1)
    forward = dividends.forward(start - gone_ex, years, rate, paid)
    value = np.zeros_like(options.value)
    if alive.any():
        nearer = [(replace(f, jump_days=f.later(1).jump_days), c) for f, c in exposures]
        shorter = replace(terms, days=(days[alive] - 1).tolist(), forward=forward[alive, 0])
        value[alive] = forward_values(nearer, shorter, levels, own_shocks)[0][0]
    spot, discount = options.spot - gone_ex, np.exp(-rate * years)
    return _Options(spot, levels, years, forward, discount, value, options.stand_in, dividends)


def _hedge_ratios(
    options: _Options, escrowed: Floats, slope: Floats, american: bool
) -> dict[str, Floats]:
    """bs_delta, bs_vega and hedge_delta. `slope` is that of log volatility on the log return."""
    volatility, root_years = options.volatility, np.sqrt(options.years)
    strike, deviation = options.strike / options.forward, volatility * root_years
    prepaid = options.forward * options.discount
    delta = (black_scholes.call_delta(strike, deviation) - (_SIDES < 0)) * prepaid / escrowed
    vega = np.array([black_scholes.vega(strike, deviation) * root_years * prepaid] * 2)
    if american:

        def premium_at(change: Floats) -> Floats:
            forward = options.forward * (1 + change / escrowed)
            return replace(options, spot=options.spot + change, forward=forward).premium(volatility)

        step, rise = _SPOT_STEP * np.minimum(deviation, 1) * escrowed, _VOLATILITY_STEP * volatility
        delta += (premium_at(step) - premium_at(-step)) / (2 * step)
        vega += (options.premium(volatility + rise) - options.premium(volatility - rise)) / 2 / rise
        # Where the option is exercised at once, the two parts cancel but for rounding.
        vega = np.maximum(vega, 0)
    hedge = delta + vega * volatility * slope / options.spot
    return {"bs_delta": delta, "bs_vega": vega, "hedge_delta": hedge}


def _by_side(greeks: dict[str, Floats]) -> dict[str, Floats]:
    calls = {name: both[0] for name, both in greeks.items()}
    return calls | {f"put_{name}": both[1] for name, both in greeks.items()}


def priced_with_greeks(
    exposures: Exposures,
    terms: Terms,
    levels: Floats,
    own_shocks: bool,
    exercise: str,
    real_world: Exposures | None = None,
) -> dict[str, Floats]:
    """`surface_columns`, the call's other greeks, and the put's, as in `put_delta`.

    `implied_vol` and the errors stay the European option's. The hedge delta takes the response of
    volatility to the spot from the `real_world` factors, or else from those that price.
    """
    columns = surface_columns(exposures, terms, levels, own_shocks)
    american = exercise != "european"
    grid = {name: column.reshape(len(terms.days), -1) for name, column in columns.items()}
    forward, discount = terms.forward[:, None], terms.discount[:, None]
    years, escrowed, prepaid = terms.years[:, None], terms.escrowed[:, None], forward * discount
    deviation = np.sqrt(expected_variance(exposures, terms.days))[:, None]
    stand_in = np.where(np.isnan(grid["implied_vol"]), deviation / np.sqrt(years), np.nan)
    value, spot = np.minimum(grid["call"], grid["put"]) / prepaid, np.array(terms.spot)
    options = _Options(spot, levels, years, forward, discount, value, stand_in, terms.dividends)
    slopes = grid["delta"] * escrowed / prepaid, grid["gamma"] * escrowed**2 / prepaid

    def at_volatility(ratio: float) -> Floats:
        scaled = [(f.with_variance(f.next_variance * ratio**2), c) for f, c in exposures]
        moved = forward_values(scaled, terms, levels, own_shocks)[0][0]
        return replace(options, value=moved).prices(american)

    def at_rate(change: float) -> Floats:
        rate, paid = options.rate_and_yield(spot)
        ratio = terms.dividends.forward(spot, years, rate + change, paid) / forward
        moved = options.with_forward(ratio, *slopes)
        return replace(moved, discount=discount * np.exp(-change * years)).prices(american)

    def premium_at(change: Floats) -> Floats:
        moved = replace(options.with_forward(1 + change / escrowed, *slopes), spot=spot + change)
        return moved.prices(True) - moved.prices(False)

    prices = options.prices(american)
    today = np.sqrt(terms.days_per_year * sum(c * c * f.next_variance for f, c in exposures))
    rise = at_volatility(1 + _VOLATILITY_STEP) - at_volatility(1 - _VOLATILITY_STEP)
    greeks = {
        "delta": np.array([grid["delta"], grid["delta"] - prepaid / escrowed]),
        "gamma": np.array([grid["gamma"]] * 2),
        "vega": rise / (2 * _VOLATILITY_STEP * today),
        "theta": _tomorrow(options, exposures, terms, levels, own_shocks).prices(american) - prices,
        "rho": (at_rate(_RATE_STEP) - at_rate(-_RATE_STEP)) / (2 * _RATE_STEP),
    }
    added = {}
    if american:
        step = _SPOT_STEP * np.minimum(deviation, 1) * escrowed
        premium, up, down = prices - options.prices(False), premium_at(step), premium_at(-step)
        greeks["delta"] += (up - down) / (2 * step)
        greeks["gamma"] += (up - 2 * premium + down) / step**2
        added = {"call": prices[0], "put": prices[1]}
        added |= {"call_early_exercise": premium[0], "put_early_exercise": premium[1]}
    for factor, _ in (moving := real_world or exposures):
        having(factor.shock, "ppf")
    slope = volatility_slope(moving, terms.days)[:, None]
    added |= _by_side(_hedge_ratios(options, escrowed, slope, american))
    added["vol_slope"] = np.broadcast_to(slope, value.shape)
    return columns | {name: each.ravel() for name, each in (_by_side(greeks) | added).items()}
