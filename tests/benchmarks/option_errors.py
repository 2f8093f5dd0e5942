"""How close calibrations get, beside Heston's and Bates's. Each measure yields its table's rows.

Errors are root mean squares of implied volatility, in points. See options.py for the command.
"""

import itertools
from dataclasses import replace

import heston_peer as peer
import numpy as np
import pandas as pd

import mhngarch
from mhngarch.data.exchange import trading_days
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.model.shocks import NIG
from support.american_lattice import lattice_prices
from support.option_quotes import DATE, noisy_chain

DATES = ("2022-02-04", "2022-02-18", "2023-02-07", "2023-08-18", "2023-09-01")
RETURNS, MADE_UP = 1000, 100
FROM_RETURNS = ["returns", "premium"]


def chain_file(folder, date):
    return folder / "options" / f"SPX_{date}_cboe.csv.gz"


def _errors(calibration, prefix=""):
    return {prefix + row.method: 100 * row.rmse for row in calibration.summary.itertuples()}


def _found(calibration):
    return calibration.summary.set_index("method").loc["power"]


def _peers(sample):
    """Heston's parameters are the better of two searches'."""
    searched = peer.quantlib_heston(sample), peer.numpy_heston(sample)
    heston = min(searched, key=lambda found: np.nan_to_num(peer.error_of(sample, found), nan=1))
    return {"heston": heston, "bates": peer.bates(sample, heston)}


def _in_turn(chains):
    """Each date's calibrations, by the prefix of their columns, and the last date's carried on."""
    earlier, peers = {}, {}
    for date, chain, calibrations in chains:
        sample, row = calibrations[""].quotes, {"date": f"{pd.Timestamp(date):%Y-%m-%d}"}
        for prefix, before in earlier.items():
            row |= _errors(before.carry(chain), f"carried_{prefix}")
        for name, before in peers.items():
            row[f"carried_{name}"] = 100 * peer.error_of(sample, peer.carried(sample, before))
        earlier, peers = calibrations, _peers(sample)
        for prefix, calibration in calibrations.items():
            row |= _errors(calibration, prefix)
        row |= {name: 100 * peer.error_of(sample, found) for name, found in peers.items()}
        own = _found(calibrations[""])
        yield row | {"quotes": len(sample), "jump": own["jump"], "converged": own["converged"]}


def chains(folder):
    """The five Cboe chains. The prefix hn_ marks the paper's model, fitted to returns."""
    closes = mhngarch.read_prices(folder / "spx_close.csv")

    def calibrated(date):
        prices, chain = closes.loc[:date].iloc[-RETURNS - 1 :], chain_file(folder, date)
        papers = mhngarch.calibrate(
            chain, mhngarch.MHNGarch(prices, "SPX").fit(), methods=FROM_RETURNS
        )
        ours = mhngarch.calibrate(chain, mhngarch.fit(prices, "SPX"))
        return date, chain, {"": ours, "hn_": papers}

    return _in_turn(map(calibrated, DATES))


def wednesdays(folder):
    quotes = mhngarch.read_quotes(folder / "options/SPX_2010_2011_wednesdays.csv.gz")
    return _in_turn(
        (date, chain, {"": mhngarch.calibrate(chain, methods=["nig", "power"])})
        for date, chain in quotes.groupby("date")
    )


def earnings(folder):
    """Five stocks, before and after earnings. `days` are until the move, and 0 once it is past."""
    calendar = pd.read_csv(folder / "options/stocks_2026_earnings.csv", index_col="ticker")
    given = calendar.drop(columns="move_date").reset_index()
    quotes = mhngarch.read_quotes(folder / "options/stocks_2026.csv.gz")
    for (ticker, date), chain in quotes.groupby(["ticker", "date"]):
        move = pd.Timestamp(calendar.at[ticker, "move_date"])
        days = int(trading_days("XNYS", date, [move])[0]) if move > date else 0
        blind = mhngarch.calibrate(chain, methods=["nig", "power"])
        dated = _found(mhngarch.calibrate(chain, methods="power", earnings=given))
        sample, found = blind.quotes, _found(blind)
        heston = peer.numpy_heston(sample)
        yield {
            **{"ticker": ticker, "date": f"{date:%Y-%m-%d}", "days": days, **_errors(blind)},
            **{"jump": found["jump"], "jump_date": found["jump_date"], "move_date": move},
            **{"dated": 100 * dated["rmse"], "dated_jump": dated["jump"]},
            "heston": 100 * peer.error_of(sample, heston),
            "dated_heston": 100 * peer.error_with_earnings(sample, heston, days) if days else None,
            "notes": " ".join(sorted(set(blind.warnings["kind"]))),
        }


def made_up(folder):
    """Random NGARCH stocks with noisy quotes; every second one has a jump of 3% to 9%."""
    rng = np.random.default_rng(0)
    for number in range(2 * MADE_UP):
        level, theta = rng.uniform(0.15, 0.45) ** 2 / 252, rng.uniform(0.2, 1.2)
        alpha, persistence = rng.uniform(0.02, 0.1), rng.uniform(0.93, 0.995)
        dynamics = level * (1 - persistence), alpha, persistence - alpha * (1 + theta**2), theta
        shock = NIG(rng.uniform(0.5, 3), rng.uniform(-0.4, 0))
        factor = Factor(*dynamics, 0.0, shock, level * rng.lognormal(0, 0.5), power=1)
        day = int(rng.integers(16, 60)) * (number % 2)
        if day:
            factor = replace(factor, jump=rng.uniform(0.03, 0.09), jump_days=(day,))
        chain = noisy_chain(Market("X", factor, rate=0.03 / 252), "X", rng)
        found = _found(mhngarch.calibrate(chain, methods="power"))
        by = trading_days("XNYS", DATE, [found["jump_date"]])[0] if found["jump"] else 0
        yield {"true": factor.jump, "day": day, "jump": found["jump"], "by": by, "level": level}


def american(folder):
    """The premium for early exercise on a spot of 100, beside a lattice of the same model."""
    index = Factor(3e-6, 0.11, 0.76, 1.0, 0.0, NIG(2.0, -0.25), 1.2e-4, power=1)
    stock = Factor(8e-6, 0.06, 0.9, 0.15, 0.0, NIG(0.9), 4e-4, power=1)
    factors = {"index": index, "stock": stock, "jump": replace(stock, jump=0.06, jump_days=(15,))}
    for (name, factor), days, (rate, paid) in itertools.product(
        factors.items(), (21, 63, 252), [(0.05, 0.0), (0.03, 0.04)]
    ):
        strikes = 100 * np.exp(np.linspace(-2, 2, 17) * np.sqrt(factor.forecast(days).sum()))
        model = mhngarch.Model(Market("X", factor, rate=rate / 252))
        ours = model.price_options(
            "X", strikes, days, 100, dividend_yield=paid, exercise="american"
        )
        plain, early = strikes * lattice_prices(factor, 100 / strikes, days, rate / 252, paid / 252)
        premium = ours[["call_early_exercise", "put_early_exercise"]].to_numpy().T
        error, outside = np.abs(premium - (early - plain)), [strikes >= 100, strikes <= 100]
        yield {
            **{"factor": name, "days": days, "rate": rate, "yield": paid},
            **{"premium": (early - plain).max(), "error": error.max()},
            "error_outside": error[np.array(outside)].max(),
            "lattice_error": np.abs(ours[["call", "put"]].to_numpy().T - premium - plain).max(),
        }
