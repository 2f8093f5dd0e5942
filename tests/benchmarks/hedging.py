"""The share of a day's hedging variance that each delta saves over Black and Scholes's.

    hedging.py FOLDER [STEP]    FOLDER holds options/SPX_2007_2011_daily.csv.gz and the closes

Each SPX option with a delta of 0.05 to 0.95 and at least ten days left is held for a day against
its forward, or against the index. The errors are pooled over options and days, as Hull and White
(2017) do. The recommended model is fitted to the 1,000 returns before each year, and filtered
through it. The columns of `price_options` are slower to get, so they take one day in STEP, 12.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import mhngarch
from mhngarch.pricing import black_scholes
from mhngarch.pricing.volatility_response import volatility_slope

RETURNS, FEWEST_DAYS, YEAR = 1000, 10, 252
DELTAS = ("delta", "bs_delta", "hedge_delta")


def held_options(options, dates):
    """Each option with its next day's changes, and Black's greeks at its market volatility."""
    options = options.assign(row=dates.get_indexer(options["date"]))
    contract = ["row", "expiry", "strike", "kind"]
    later = options[[*contract, "mid", "forward", "spot"]].assign(row=options["row"] - 1)
    held = options.merge(later, on=contract, suffixes=("", "_next"))
    discount = np.exp(-held["rate"] * held["days"] / YEAR)
    strike, is_put = held["strike"] / held["forward"], held["kind"] == "put"
    payoff = np.maximum(np.where(is_put, strike - 1, 1 - strike), 0)
    value = held["mid"] / discount / held["forward"] - payoff
    deviation = black_scholes.implied_deviation(strike, value)
    held["market_delta"] = discount * (black_scholes.call_delta(strike, deviation) - is_put)
    # Vega times the volatility, over the forward.
    held["response"] = discount * black_scholes.vega(strike, deviation) * deviation
    return held[held["market_delta"].abs().between(0.05, 0.95) & (held["days"] >= FEWEST_DAYS)]


def models(closes, dates):
    """Each date with the model as it was known at that close."""
    for year, own in pd.Series(dates, dates).groupby(dates.year):
        past = closes.loc[: str(year - 1)].iloc[-RETURNS - 1 :]
        fit = mhngarch.fit(past, "SPX").update(closes.loc[past.index[0] : str(year)])
        following = pd.Series(fit._record.states[:, 0], fit.prices.index)
        for date in own:
            factor = replace(fit.market.index, next_variance=following[date])
            yield date, mhngarch.Model(fit.market.with_factors([factor]))


def at_market_volatility(day, model):
    """The hedge delta's formula at each option's market volatility, with the fit's slope."""
    slope = volatility_slope(model.market.exposures("SPX"), day["days"].to_numpy())
    return day.assign(at_market=day["market_delta"] + day["response"] * slope)


def columns_of(day, chain, model):
    """The deltas that `price_options` gives, from the fit alone and from two calibrations."""
    quotes = chain[["date", "expiry", "strike", "kind", "mid", "spot"]].assign(ticker="SPX")
    rate, spot = chain["rate"].iloc[0], chain["spot"].iloc[0]
    calibration = mhngarch.calibrate(
        quotes, model, methods=["returns", "premium", "power"], rate=rate
    )
    found = {}
    for method in ("returns", "premium", "power"):
        priced = calibration.price_options("SPX", day["strike"], day["days"], spot, method)
        ours = day[["days", "strike"]].merge(priced, how="left").set_axis(day.index)
        for name in DELTAS:
            chosen = ours[name].where(day["kind"] == "call", ours[f"put_{name}"])
            found[f"{method} {name}"] = chosen * spot / day["forward"]
    return day.assign(**found)


def saved(held, names, hedge="forward"):
    """In percent, by kind. The deltas are in the forward, which moves in proportion to the spot."""
    move = held["forward"] * (held[f"{hedge}_next"] / held[hedge] - 1)
    errors = held[["market_delta", *names]].mul(-move, axis=0)
    variances = errors.add(held["mid_next"] - held["mid"], axis=0).groupby(held["kind"]).var()
    return (100 - 100 * variances[names].div(variances["market_delta"], axis=0)).T.round(1)


def report(held, names):
    print(f"\n{len(held):,} options on {held['date'].nunique():,} days")
    table = pd.concat({hedge: saved(held, names, hedge) for hedge in ("forward", "spot")}, axis=1)
    print(table.to_string(), flush=True)


def main(folder, step=12):
    closes = mhngarch.read_prices(Path(folder) / "spx_close_1999_2012.csv")
    options = pd.read_csv(Path(folder) / "options/SPX_2007_2011_daily.csv.gz", parse_dates=["date"])
    days = dict(list(held_options(options, closes.index).groupby("date")))
    known = dict(models(closes, pd.DatetimeIndex(days)))
    days = {date: at_market_volatility(days[date], model) for date, model in known.items()}
    report(held := pd.concat(days.values()), ["at_market"])
    print(held.groupby(held["date"].dt.year).apply(saved, ["at_market"]).to_string())
    chains = options.groupby("date")
    some = pd.concat(
        columns_of(days[date], chains.get_group(date), known[date])
        for date in list(known)[:: int(step)]
    )
    report(some, some.columns[some.columns.get_loc("at_market") :].tolist())


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    main(*sys.argv[1:])
