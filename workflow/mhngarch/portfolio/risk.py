"""A portfolio's simulated losses, and the warning for when independent shocks misstate them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.dcc import CLIP
from mhngarch.model.joint import Joint, asset_covariance
from mhngarch.model.market import Market
from mhngarch.model.shrinkage import pairwise_correlation
from mhngarch.output.notes import Note
from mhngarch.portfolio.cvar import conditional_value_at_risk

# Amounts by ticker, or only the tickers.
Held = Mapping[str, float] | Sequence[str]
USE_DYNAMIC = "Fit with correlation='dynamic', or call with_correlation('dynamic') on this fit."
USE_PORTFOLIO = "The closed form always does; `portfolio` with correlation='dynamic' does not."
# Material: a pair at least this correlated, or a portfolio's volatility this far out.
_PAIR, _VOLATILITY = 0.3, 0.1


def tail_risk(returns: Floats, level: float) -> tuple[float, float]:
    """VaR and ES, as losses, of equally likely returns."""
    return -float(np.quantile(returns, 1 - level)), conditional_value_at_risk(returns, level)


def position_returns(
    joint: Joint, amounts: Mapping[str, float], days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """Simulated gains (paths, positions) on amounts that are bought and held."""
    held = joint.select(amounts)
    columns = [held.market.tickers.index(ticker) for ticker in amounts]
    return np.expm1(held.totals(days, paths, rng)[:, columns]) * list(amounts.values())


def cash_return(market: Market, weights: Mapping[str, float], days: int) -> float:
    """The interest over `days` on the wealth that the `weights` leave in cash."""
    return (1 - math.fsum(weights.values())) * math.expm1(market.rate * days)


def held_returns(
    joint: Joint, weights: Mapping[str, float], days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """Simulated simple returns of a portfolio that is bought and held, with the rest in cash."""
    gains = position_returns(joint, weights, days, paths, rng)
    return gains.sum(axis=1) + cash_return(joint.market, weights, days)


def correlated_shock_notes(
    market: Market, z: Floats, held: Held, remedy: str = USE_DYNAMIC
) -> list[Note]:
    """Warn if the held assets' past shocks `z` (days, assets) are too correlated to ignore."""
    pair = market.select([t for t in held if not isinstance(held, Mapping) or held[t]])
    if len(pair.stocks) < 2:
        return []
    shocks = z[:, [market.tickers.index(ticker) for ticker in pair.tickers]]
    sample = pairwise_correlation(np.clip(shocks, -CLIP, CLIP))
    present = (~np.isnan(shocks)).astype(float)
    beyond_chance = np.abs(sample) * np.sqrt(present.T @ present) > 5
    sizes = np.triu(np.abs(sample) * beyond_chance, 1)[1:, 1:]
    i, j = np.unravel_index(sizes.argmax(), sizes.shape)
    faults = []
    if sizes[i, j] >= _PAIR:
        first, second = pair.tickers[i + 1], pair.tickers[j + 1]
        found = sample[i + 1, j + 1]
        faults.append(f"those of {first} and {second} have a correlation of {found:.2f}")
    if isinstance(held, Mapping):
        weights, variances = np.array([held.get(t, 0.0) for t in pair.tickers]), pair.forecast(1)[0]
        assumed, seen = (
            weights @ asset_covariance(pair, variances, c) @ weights for c in (None, sample)
        )
        ratio = math.sqrt(max(seen, 0) / assumed)
        if abs(ratio - 1) >= _VOLATILITY:
            faults.append(
                f"their correlation makes this portfolio's volatility {ratio:.2f} times as large"
            )
    message = f"This takes the stocks' own shocks to be independent, but {', and '.join(faults)}."
    return [Note("correlated_shocks", "", f"{message} {remedy}")] if faults else []
