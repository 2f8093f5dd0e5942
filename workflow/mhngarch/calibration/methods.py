"""Calibrate one chain by each method, or carry an earlier calibration to it.

returns   nothing is fitted to the quotes: the paper's way
premium   k, the price of variance risk
gaussian  omega, alpha, beta, theta* and today's variance
nig       those, eta and skew
power     those and the power

The last three also fit a jump on the calendar's days. Without any, `power` looks for one.
A stock's loading and index factor are given, and only its own factor is fitted.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mhngarch.calibration import events, families
from mhngarch.calibration.names import FREE_METHODS, METHODS
from mhngarch.calibration.objective import Targets
from mhngarch.calibration.record import ChainFit, Measure
from mhngarch.calibration.search import Priced, Search
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.model.shocks import Gaussian
from mhngarch.output.notes import Note, counted
from mhngarch.pricing.gaussian import Exposures
from mhngarch.pricing.surface import explosion, limit_notes
from mhngarch.quotes.sample import Sample, implied_vol

_FEWEST_MATURITIES, _POOR_FIT = 3, 0.02
# A jump that no calendar gives must cut the error to this share.
_CLEAR_GAIN = 0.8
Fitted = dict[str, tuple[Measure, Priced]]


def _search(sample: Sample) -> Search:
    quotes = sample.quotes
    strikes = (quotes["strike"] / quotes["forward"]).to_numpy()
    days, vols = quotes["days"].to_numpy(), quotes["market_vol"].to_numpy()
    return Search(Targets(days, strikes, vols, sample.days_per_year))


def _index_part(given: Exposures, method: str, index: ChainFit | None) -> Exposures:
    """A stock's index factor: from the index's chain of the same day, or else from `given`."""
    if len(given) > 1 and index and method in index.measures:
        return [(index.measures[method].exposures[0][0], given[0][1])]
    return given[:-1]


def _fit(search: Search, family: families.Family, fixed: Exposures) -> tuple[Measure, Priced]:
    minimum, priced = search.fit(family, fixed)
    return Measure(priced.exposures, minimum.converged), priced


def _with_any_step(
    sample: Sample, search: Search, family: families.Family, fixed: Exposures
) -> tuple[Measure, Priced]:
    """Fit without a jump, unless the term structure steps up and a jump fits clearly better."""
    plain = _fit(search, family, fixed)
    if not (step := events.step_in(sample)):
        return plain
    jumping = families.with_jump(family, (step.last,), search.variance)
    measure, priced = _fit(search, jumping, fixed)
    is_large = measure.exposures[-1][0].jump ** 2 > events.FEWEST_DAYS * step.ordinary_day
    if is_large and search.error(priced) < _CLEAR_GAIN * search.error(plain[1]):
        return replace(measure, jump_window=step.last - step.first), priced
    return plain


def calibrate_chain(
    sample: Sample,
    market: Market | None = None,
    index: ChainFit | None = None,
    methods: Sequence[str] = METHODS,
    jump_days: tuple[int, ...] = (),
) -> ChainFit:
    """Calibrate one chain's standard sample by each of `methods`.

    `market` is the model fitted to returns, with the chain's underlying last; without it, `returns`
    and `premium` are left out. `index` is the index's calibration of the same day. `jump_days` are
    the trading days until each coming announcement.
    """
    search, fitted = _search(sample), Fitted()
    real = market.exposures(market.tickers[-1]) if market else []
    given = [(factor.risk_neutral(), c) for factor, c in real]
    if given and given[-1][0].jump and jump_days:
        # The prices' calendar may not count the days as the options' exchange does.
        given[-1] = replace(given[-1][0], jump_days=jump_days), 1.0
    if given and "returns" in methods:
        fitted["returns"] = Measure(given), search.price(given)
    if given and "premium" in methods:
        own = given[-1][0]
        fixed = _index_part(given, "premium", index)
        measure, priced = _fit(search, families.premium_family(own), fixed)
        k = measure.exposures[-1][0].next_variance / own.next_variance
        fitted["premium"] = replace(measure, premium=k), priced

    def dated(family: families.Family) -> families.Family:
        spanned = jump_days and jump_days[0] <= search.targets.maturities[-1]
        return families.with_jump(family, jump_days, search.variance) if spanned else family

    if "gaussian" in methods or "nig" in methods:
        common = _index_part(given, "gaussian", index)
        normal = [(replace(factor, shock=Gaussian()), c) for factor, c in common]
        family = dated(families.gaussian_family(search.variance))
        start = search.rough(family, normal).point
        if "gaussian" in methods:
            fitted["gaussian"] = _fit(search, replace(family, starts=[start]), normal)
        if "nig" in methods:
            family = dated(families.nig_family(search.variance, start[:5]))
            fitted["nig"] = _fit(search, family, _index_part(given, "nig", index))
    if "power" in methods:
        family, fixed = families.power_family(search.variance), _index_part(given, "power", index)
        if jump_days:
            fitted["power"] = _fit(search, dated(family), fixed)
        else:
            fitted["power"] = _with_any_step(sample, search, family, fixed)
    return _record(sample, search, fitted)


def _after(factor: Factor, days: int) -> Factor:
    """The factor so many trading days later, with its variance held and past jumps dropped."""
    left = tuple(day - days for day in factor.jump_days if day > days)
    return replace(factor, jump_days=left, jump=factor.jump if left else 0.0)


def carry_chain(
    sample: Sample, earlier: ChainFit, index: ChainFit | None = None, elapsed: int = 0
) -> ChainFit:
    """Keep every parameter of each method, and fit only today's own variance.

    `elapsed` is the number of trading days between the chains.
    """
    search, fitted = _search(sample), Fitted()
    for method, measure in earlier.measures.items():
        exposures = [(_after(factor, elapsed), c) for factor, c in measure.exposures]
        fixed, own = _index_part(exposures, method, index), exposures[-1][0]
        choices = [own]
        # Inside the window of a jump that was found, only the quotes tell whether it has passed.
        if own.jump and own.jump_days[0] < measure.jump_window:
            choices.append(_after(own, own.jump_days[0]))
        fits = [_fit(search, families.state_family(f, search.variance), fixed) for f in choices]
        carried, priced = min(fits, key=lambda fit: search.error(fit[1]))
        window = min([measure.jump_window, *(carried.exposures[-1][0].jump_days or [0])])
        fitted[method] = replace(carried, premium=measure.premium, jump_window=window), priced
    return _record(sample, search, fitted, earlier.carried_from or f"{earlier.date:%Y-%m-%d}")


def _record(sample: Sample, search: Search, fitted: Fitted, carried_from: str = "") -> ChainFit:
    """Gather each method's prices, implied volatilities and warnings for one chain."""
    quotes, notes = sample.quotes.copy(), list(sample.notes)
    for method, (measure, priced) in fitted.items():
        prices = quotes[f"{method}_price"] = priced.values * quotes["forward"] * quotes["discount"]
        # A price of nothing is a volatility of nothing, and counts in full as an error.
        vols = implied_vol(quotes, prices, sample.days_per_year)
        quotes[f"{method}_vol"] = np.where(prices > 0, vols, 0.0)
        notes += [
            Note(kind, sample.ticker, f"{sample.name}, method `{method}`: {text}")
            for kind, text in _warnings(search, method, measure, priced)
        ]
    richest = next((name for name in ("power", "nig") if name in fitted), "")
    if carried_from and not richest:
        richest = list(fitted)[-1]
    gaps = quotes.get(f"{richest}_vol", np.nan) - quotes["market_vol"]
    if (error := gaps.pow(2).mean() ** 0.5) > _POOR_FIT:
        remedy = (
            f"The parameters of {carried_from} do not suit this chain: calibrate again."
            if carried_from
            else "Look at the smiles for stale quotes, or give the dates of its earnings."
        )
        message = (
            f"{sample.name}: even `{richest}` is {100 * error:.1f} volatility points from the "
            f"market. {remedy}"
        )
        notes.append(Note("poor_calibration", sample.ticker, message))
    expiries = len(search.targets.maturities)
    if expiries < _FEWEST_MATURITIES and not carried_from and fitted.keys() & set(FREE_METHODS):
        message = (
            f"{sample.name} has usable quotes at only {counted(expiries, 'expiry date')}. They do "
            "not pin down the dynamics, so do not rely on the parameters or on other maturities."
        )
        notes.append(Note("few_expiries", sample.ticker, message))
    measures = {method: measure for method, (measure, _) in fitted.items()}
    return ChainFit(
        ticker=sample.ticker,
        date=sample.date,
        curve=sample.curve,
        days_per_year=sample.days_per_year,
        measures=measures,
        quotes=quotes,
        dropped=sample.dropped,
        notes=notes,
        carried_from=carried_from,
        exchange=sample.exchange,
    )


def _warnings(
    search: Search, method: str, measure: Measure, priced: Priced
) -> Iterator[tuple[str, str]]:
    """The kind and text of each warning about one method's fit."""
    *index, (own, _) = measure.exposures
    horizon = search.targets.maturities[-1]
    for note in limit_notes(priced.error, priced.capped_share, horizon, exposures=priced.exposures):
        yield note.kind, note.message[0].lower() + note.message[1:]
    if not measure.converged:
        yield "calibration_stopped", "the search did not settle; its best point is used."
    if growth := explosion(own):
        yield "explosive", f"{growth}."
    common = sum(c * c * factor.forecast(horizon).mean() for factor, c in index)
    vanished = method != "returns" and own.next_variance < math.exp(-6) * search.variance
    if index and (vanished or (method != "returns" and common > 1.5 * search.variance)):
        text = "the index factor leaves the stock no variance of its own."
        yield "index_too_volatile", f"{text} Add the index's chain, or calibrate without prices."
    elif vanished:
        text = "today's variance is next to nothing, as when an event such as earnings lifts"
        yield "event_in_chain", f"{text} the later expiries. Do not rely on shorter ones."
