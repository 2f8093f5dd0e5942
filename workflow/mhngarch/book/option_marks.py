"""Each option's implied volatility today: from its price, as stated, or the model's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book.options import HIGHEST_VOLATILITY, LOWEST_VOLATILITY, Options
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, listing
from mhngarch.pricing import black_scholes
from mhngarch.pricing.gaussian import expected_variance
from mhngarch.pricing.nig import nig_smiles
from mhngarch.pricing.surface import pricing_exposures

# Of the forward. A mark needs less accuracy than a price, and below this has no volatility.
_MODEL_ERROR, _LEAST_TIME_VALUE = 1e-5, 1e-7
# A time value of so many times the model's at the money is more often a slip than a price.
_DEAR = 6


def expected_deviations(market: Market, options: Options) -> Floats:
    """The model's deviation of each underlying's log return to expiry, or over a day if longer."""
    deviations = np.zeros_like(options.strike)
    for asset, rows in options.by_asset.items():
        days, each = np.unique(np.maximum(options.days[rows, 0], 1), return_inverse=True)
        variances = expected_variance(market.exposures(market.tickers[asset]), days.tolist())
        deviations[rows, 0] = np.sqrt(variances[each])
    return deviations


def model_volatilities(market: Market, options: Options) -> Floats:
    """The model's implied volatilities, or its expected one where a price is too small for that."""
    strikes = (options.strike / options.forward(options.spot))[:, 0]
    deviations = np.empty(len(options))
    for asset in np.unique(options.asset).tolist():
        own = options.asset[:, 0] == asset
        days = np.unique(options.days[own]).tolist()
        rows = [own & (options.days[:, 0] == life) for life in days]
        exposures = pricing_exposures(market, market.tickers[asset], "nig")
        smiles, _ = nig_smiles(exposures, days, [strikes[some] for some in rows], _MODEL_ERROR)
        for some, smile, variance in zip(
            rows, smiles, expected_variance(exposures, days), strict=True
        ):
            implied = black_scholes.implied_deviation(strikes[some], smile.time_value)
            known = smile.time_value > np.maximum(smile.error, _LEAST_TIME_VALUE)
            deviations[some] = np.where(known & ~np.isnan(implied), implied, np.sqrt(variance))
    return deviations[:, None] / np.sqrt(options.years)


def _from_prices(
    options: Options, prices: Floats, spots: Floats, names: pd.Index
) -> tuple[Floats, list[Note]]:
    """The volatility of each price that has one, and a warning for each that no option can have."""
    ends = np.tile([LOWEST_VOLATILITY, HIGHEST_VOLATILITY], (len(options), 1))
    least, most = np.hsplit(options.value(spots, ends), 2)
    slack, volatility = 1e-9 * spots, np.full_like(prices, np.nan)
    if (within := ((least + slack < prices) & (prices < most))[:, 0]).any():
        volatility[within] = options[within].implied_volatility(prices[within], spots[within])
    notes = []
    for name, row in zip(names, np.hstack([prices, least, most, slack]), strict=True):
        price, low, high, room = row
        priced = f"{name} is priced at {price:,.6g}"
        if price < low - room:
            fault = f"below its intrinsic value of {low:,.6g} (with interest and dividends)"
            notes.append(Note("below_intrinsic", name, f"{priced}, {fault}, so it is not used."))
        elif price >= high:
            fault = "more than it can be worth, so that price is not used"
            remedy = "Give prices a share, not a contract."
            notes.append(Note("book_price", name, f"{priced}, {fault}. {remedy}"))
    return volatility, notes


def marked_options(
    market: Market, options: Options, rows: pd.DataFrame, stated: pd.Series
) -> tuple[Options, np.ndarray, list[Note]]:
    """Each option's volatility from its price, or else as stated, or else the model's."""
    volatility, prices = options.volatility.copy(), rows[["price"]].to_numpy(float)
    live, notes = options.days[:, 0] > 0, list[Note]()
    # Vendors write a tiny volatility, such as 0.00001, where they have none.
    given = volatility[:, 0] >= LOWEST_VOLATILITY
    sources = np.where(live, np.where(given, "implied_vol", "model"), "expiry")
    if (priced := live & ~np.isnan(prices[:, 0])).any():
        # A price belongs with the stock's price of the same moment.
        spots = stated.reindex(rows["ticker"]).to_numpy()[:, None]
        spots = np.where(np.isnan(spots), options.spot, spots)[priced]
        implied, notes = _from_prices(options[priced], prices[priced], spots, rows.index[priced])
        found = np.flatnonzero(priced)[~np.isnan(implied[:, 0])]
        volatility[found], sources[found] = implied[~np.isnan(implied[:, 0])], "price"
    if (unmarked := sources == "model").any():
        volatility[unmarked] = model_volatilities(market, options[unmarked])
        message = (
            f"Marked at the model's volatility, for want of an implied volatility or of a price "
            f"that gives one: {listing(rows.index[unmarked].tolist())}. The market's may be higher."
        )
        notes.append(Note("model_mark", "", message))
    volatility[~live] = LOWEST_VOLATILITY
    return replace(options, volatility=volatility), sources, notes


def dear_notes(market: Market, options: Options, names: pd.Index) -> list[Note]:
    """Warn of options that are marked far above the model's value.

    Far strikes rightly have high volatilities, so it is the time value that is judged.
    """
    usual = expected_deviations(market, options)
    deviation = options.volatility * np.sqrt(np.maximum(options.years, 1e-30))
    own = black_scholes.time_value(options.strike / options.forward(options.spot), deviation)
    ratios = (own / black_scholes.time_value(np.ones(1), usual))[:, 0]
    text = (
        "{} is marked at a volatility of {:.0%}, with {:.0f} times the model's time value at the "
        "money. Check that its price is a share's, not a contract's."
    )
    marks = zip(names, options.volatility[:, 0], ratios, strict=True)
    return [Note("dear_option", n, text.format(n, vol, r)) for n, vol, r in marks if r > _DEAR]
