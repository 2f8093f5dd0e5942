"""American prices from QuantLib's finite differences, and the early-exercise premium's error.

python -m tests.benchmarks.american_peer rewrites the american_*.csv files of tests/reference.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import QuantLib as ql

from mhngarch.pricing import black_scholes
from mhngarch.pricing.american import exercise_premium
from mhngarch.pricing.dividends import CashDividends

REFERENCE = Path(__file__).parents[1] / "reference"
TODAY = ql.Date(14, 3, 2024)
CHAINS = [(5.5, 0, 20), (5.5, 3, 30), (2, 6, 25), (10, 0, 12), (5, 1, 70)]
# Spot, amount, days to the first ex-date and between them, volatility.
PAYERS = [
    *((70, 0.51, 30, 91, 0.18), (41, 0.69, 12, 91, 0.22), (41, 0.69, 1, 91, 0.22)),
    *((100, 0.75, 60, 91, 0.25), (100, 4.0, 29, 365, 0.25), (25, 0.15, 5, 30, 0.45)),
]


def _option(is_call, spot, strike, days, rate, dividend_yield, volatility):
    ql.Settings.instance().evaluationDate = TODAY
    count = ql.Actual365Fixed()
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, dividend_yield, count)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, count)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, count)
        ),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if is_call else ql.Option.Put, float(strike))
    return process, payoff, TODAY + int(days)


def _engine(process, times, dividends):
    if not dividends:
        return ql.FdBlackScholesVanillaEngine(process, times, 800)
    dates = [TODAY + day for day in dividends.days]
    schedule = ql.DividendVector(dates, list(dividends.amounts))
    escrowed = ql.FdBlackScholesVanillaEngine.Escrowed
    scheme = ql.FdmSchemeDesc.Douglas()
    return ql.FdBlackScholesVanillaEngine(
        process, schedule, times, 800, 0, scheme, False, -ql.nullDouble(), escrowed
    )


def american(*terms, steps=400, dividends=None):
    """Extrapolated in the number of time steps, whose error is of the first order."""
    process, payoff, expiry = _option(*terms)
    option, prices = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, expiry)), []
    for times in (steps, 2 * steps):
        option.setPricingEngine(_engine(process, times, dividends))
        prices.append(option.NPV())
    return 2 * prices[1] - prices[0]


def european(*terms):
    process, payoff, expiry = _option(*terms)
    option = ql.VanillaOption(payoff, ql.EuropeanExercise(expiry))
    option.setPricingEngine(ql.AnalyticEuropeanEngine(process))
    return option.NPV()


def premiums(count=200):
    """Random options on a spot of 100, up to two deviations from it."""
    random = np.random.default_rng(0)
    days, volatility = random.integers(7, 731, count), random.uniform(0.08, 0.8, count).round(3)
    away = random.uniform(-2, 2, count) * volatility * np.sqrt(days / 365)
    table = pd.DataFrame(
        {
            "is_call": random.random(count) < 0.5,
            "spot": 100.0,
            "strike": (100 * np.exp(away)).round(1),
            "days": days,
            "rate": random.uniform(-0.01, 0.1, count).round(4),
            "dividend_yield": np.maximum(random.uniform(-0.02, 0.08, count), 0).round(4),
            "volatility": volatility,
        }
    )
    rows = table.itertuples(index=False)
    return table.assign(premium=[round(american(*row) - european(*row), 5) for row in rows])


def chains():
    """Flat chains on a spot of 100. A ticker names its rate, yield and volatility in percent."""
    rows = []
    for rate, dividend_yield, volatility in CHAINS:
        for days in (36, 99, 190, 365):
            for step in np.arange(-8, 9) / 4:
                strike = round(100 * np.exp(step * volatility / 100 * np.sqrt(days / 365)), 1)
                for kind in ("call", "put"):
                    market = (rate / 100, dividend_yield / 100, volatility / 100)
                    price = round(american(kind == "call", 100, strike, days, *market), 4)
                    name = f"R{rate}_Q{dividend_yield}_V{volatility}"
                    rows.append((name, TODAY.ISO(), (TODAY + days).ISO(), strike, kind, price))
    return pd.DataFrame(rows, columns=["ticker", "date", "expiry", "strike", "kind", "price"])


def schedule(amount, first, gap):
    days = range(first, 366, gap)
    return CashDividends(tuple(days), (amount,) * len(days), 365)


def with_dividends():
    """Flat chains at a rate of 5%, out to 1.5 deviations from the forward."""
    rows = []
    for spot, amount, first, gap, volatility in PAYERS:
        cash = schedule(amount, first, gap)
        for days in (36, 64, 99, 190, 365):
            forward = cash.forward(spot, days / 365, 0.05)
            for step in np.arange(-4, 5) * 0.375:
                strike = round(forward * np.exp(step * volatility * np.sqrt(days / 365)), 1)
                for is_call in (True, False):
                    terms = (is_call, spot, strike, days, 0.05, 0.0, volatility)
                    price = american(*terms, dividends=cash)
                    rows.append((*terms, amount, first, gap, round(price, 5)))
    names = "is_call spot strike days rate dividend_yield volatility amount first gap price"
    return pd.DataFrame(rows, columns=names.split())


def dividend_errors(table):
    """In volatility points, by the European option's vega."""
    errors = []
    for payments, t in table.groupby(["amount", "first", "gap"]):
        cash, years = schedule(*payments), t["days"].to_numpy() / 365
        spot, strike, rate, vol = (
            t[n].to_numpy() for n in ("spot", "strike", "rate", "volatility")
        )
        forward, side = cash.forward(spot, years, rate), np.where(t["is_call"], 1, -1)
        ratio, width, scale = strike / forward, vol * years**0.5, forward * np.exp(-rate * years)
        price = scale * (black_scholes.time_value(ratio, width) + np.maximum(side * (1 - ratio), 0))
        price += exercise_premium(t["is_call"], spot, strike, years, rate, 0, vol, cash)
        vega = scale * black_scholes.vega(ratio, width) * years**0.5
        errors.append(100 * (price - t["price"]) / vega)
    return pd.concat(errors)


if __name__ == "__main__":
    chains().to_csv(REFERENCE / "american_chains.csv", index=False)
    table = premiums()
    table.to_csv(REFERENCE / "american_premiums.csv", index=False)
    terms = table.drop(columns="premium").assign(days=table["days"] / 365)
    error = exercise_premium(*(terms[name] for name in terms)) - table["premium"]
    rms, worst = np.sqrt((error**2).mean()), error.abs().max()
    print(f"The premium's error on a spot of 100: {rms:.4f} rms, {worst:.4f} at most")
    table = with_dividends()
    table.to_csv(REFERENCE / "american_dividends.csv", index=False)
    error = dividend_errors(table)
    rms, worst = np.sqrt((error**2).mean()), error.abs().max()
    print(f"With cash dividends, in volatility points: {rms:.4f} rms, {worst:.4f} at most")
