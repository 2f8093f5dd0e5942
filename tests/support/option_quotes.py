"""Made-up option chains, priced by a known model."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from mhngarch.data.exchange import trading_days
from mhngarch.pricing.surface import option_surface

DATE = pd.Timestamp("2022-12-30")
EXPIRIES = pd.to_datetime(["2023-01-20", "2023-03-17", "2023-06-16"])
# As a large stock has them: weekly, then monthly, then quarterly.
LISTED = pd.Timestamp("2023-01-20") + pd.to_timedelta([0, 7, 14, 28, 56, 91, 147], "D")


def simulated_chain(market, ticker, spot=100.0, date=DATE, method="nig", expiries=EXPIRIES):
    """Calls and puts a 2% spread around the model's prices, with a dividend yield of 1.5%."""
    days = trading_days("XNYS", date, expiries)
    strikes = [spot * share / 100 for share in range(76, 125, 2)]
    surface = option_surface(market, ticker, spot, strikes, days, method, dividend_yield=0.015)
    rows = pd.DataFrame(surface).melt(["days", "strike"], ["call", "put"], "kind", "price")
    return pd.DataFrame(
        {
            "ticker": ticker,
            "date": date,
            "expiry": rows["days"].map(dict(zip(days, expiries, strict=True))),
            "strike": rows["strike"],
            "kind": rows["kind"],
            "bid": 0.99 * rows["price"],
            "ask": 1.01 * rows["price"],
            "exercise": "european",
        }
    )


def black_quotes(
    ticker="ACME",
    spot=100.0,
    vol=0.25,
    rate=0.03,
    date="2024-03-14",
    expiries=("2024-04-19", "2024-06-21", "2024-09-20"),
    shares=None,
):
    """European quotes by Black and Scholes in calendar time, at strikes of `shares` of the spot."""
    strike = spot * (np.arange(0.7, 1.31, 0.025) if shares is None else np.array(shares)).round(4)
    frames = []
    for expiry in expiries:
        years = (pd.Timestamp(expiry) - pd.Timestamp(date)).days / 365
        paid, deviation = strike * np.exp(-rate * years), vol * np.sqrt(years)
        d1 = np.log(spot / paid) / deviation + deviation / 2
        for kind, side in (("call", 1), ("put", -1)):
            price = side * (spot * norm.cdf(side * d1) - paid * norm.cdf(side * (d1 - deviation)))
            keys = {
                "ticker": ticker,
                "date": date,
                "expiry": expiry,
                "strike": strike,
                "kind": kind,
            }
            frames.append(pd.DataFrame(keys | {"bid": 0.995 * price, "ask": 1.005 * price}))
    return pd.concat(frames, ignore_index=True)


def calendar_vols(sample, days_per_year=252):
    """A standard sample's volatilities for a year of 365 calendar days."""
    years = (sample["expiry"] - sample["date"]).dt.days / 365
    return sample["market_vol"] * np.sqrt(sample["days"] / days_per_year / years)


def noisy_chain(market, ticker, rng, expiries=LISTED):
    """Each expiry's time values are off by 1.5% together, and each strike's by 1% more."""
    chain = simulated_chain(market, ticker, expiries=expiries)
    mid = (chain["bid"] + chain["ask"]) / 2
    pairs = mid.groupby([chain["expiry"], chain["strike"]])
    shared = rng.normal(0, 0.015, len(expiries))[expiries.get_indexer(chain["expiry"])]
    own = rng.normal(0, 0.01, pairs.ngroups)[pairs.ngroup()]
    shift = pairs.transform("min") * (shared + own)
    return chain.assign(bid=chain["bid"] + shift, ask=chain["ask"] + shift)
