"""Walk 14 books of SPX options through `fit.risk`, one day ahead, from 2007 to 2011.

    book_walk.py FOLDER [--out CSV]      FOLDER holds the closes, and options/SPX_2007_2011_*.

The model is fitted to 1,000 days at the start of each year, and updated each evening. The books are
the groups of one call. Historical simulation applies each of the last 500 days' index return and
change of each contract's implied volatility; the options begin in 2007, so it begins in 2009.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import mhngarch

WINDOW, HISTORY, PATHS = 1000, 500, 20_000


def holdings_of_books():
    """Quantities by (leg, kind). "forward" is the index, and "hedge" a straddle's delta in it."""
    books, straddle = {}, {}
    for life in ("1m", "3m"):
        put, call = (f"P{life}", "put"), (f"C{life}", "call")
        straddle[life] = {(f"A{life}", "call"): 1, (f"A{life}", "put"): 1}
        hedged = straddle[life] | {(f"A{life}", "hedge"): -1}
        books[f"short put {life}"] = {put: -1}
        books[f"risk reversal {life}"] = {put: -1, call: 1}
        books[f"covered call {life}"] = {call: -1, (f"C{life}", "forward"): 1}
        books[f"short straddle {life}"] = {key: -n for key, n in straddle[life].items()}
        books[f"hedged short straddle {life}"] = {key: -n for key, n in hedged.items()}
        books[f"hedged long straddle {life}"] = hedged
    books["calendar long"] = straddle["3m"] | {key: -n for key, n in straddle["1m"].items()}
    books["calendar short"] = {key: -n for key, n in books["calendar long"].items()}
    rows = [(name, *key, n) for name, held in books.items() for key, n in held.items()]
    return pd.DataFrame(rows, columns=["group", "leg", "kind", "quantity"])


def read_holdings(folder):
    """Every day's holdings, with each leg's terms."""
    legs, daily = (
        pd.read_csv(folder / f"SPX_2007_2011_{name}.csv.gz", parse_dates=["date", "expiry"])
        for name in ("legs", "daily")
    )
    terms = daily.groupby(["date", "expiry"])[["spot", "rate", "days", "forward"]].first()
    rows = legs.join(terms, on=["date", "expiry"]).merge(holdings_of_books(), on="leg")
    deviation = rows["iv"] * np.sqrt(rows["days"] / 252)
    delta = 2 * ndtr(np.log(rows["forward"] / rows["strike"]) / deviation + deviation / 2) - 1
    rows["quantity"] = rows["quantity"] * delta.where(rows["kind"] == "hedge", 1)
    return rows.replace({"kind": {"hedge": "stock", "forward": "stock"}}).sort_values("date")


def black(rows, move, change, elapsed):
    """Values (holdings, scenarios) after an index return, and a ratio of implied volatilities."""
    forward, strike, iv, days = (rows[[n]].to_numpy() for n in ("forward", "strike", "iv", "days"))
    carry = (forward / rows[["spot"]].to_numpy()) ** (-elapsed / days)
    forward, deviation = forward * move * carry, iv * change * np.sqrt((days - elapsed) / 252)
    d1 = np.log(forward / strike) / deviation + deviation / 2
    call, kind = forward * ndtr(d1) - strike * ndtr(d1 - deviation), rows[["kind"]].to_numpy()
    value = np.select([kind == "call", kind == "put"], [call, call - forward + strike], forward)
    return rows[["quantity"]].to_numpy() * value


def historical_var(rows, past):
    """`past` has each earlier day's index return, and ratio of implied volatilities by leg."""
    gains = black(rows, past["move"].to_numpy(), past[rows["leg"]].to_numpy().T, 1) - black(
        rows, 1, 1, 0
    )
    return -pd.DataFrame(gains).groupby(rows["group"].to_numpy()).sum().quantile(0.01, axis=1)


def our_var(fit, rows):
    option = rows["kind"] != "stock"
    book = rows[["group", "kind", "quantity"]].assign(ticker="SPX", multiplier=1)
    book[["strike", "expiry", "implied_vol"]] = rows.loc[option, ["strike", "expiry", "iv"]]
    carry = 252 * np.log(rows["forward"] / rows["spot"]).sum() / rows["days"].sum()
    risk = fit.risk(
        book=book, dividend_yields={"SPX": fit.rate - carry}, paths=PATHS, progress=False
    )
    return risk.groups["VaR_alone"]


def read_closes(folder):
    return mhngarch.read_prices(folder / "spx_close_1999_2012.csv").set_axis(["SPX"], axis=1)


def walk(folder):
    closes = read_closes(folder)
    holdings, fit, days = read_holdings(folder / "options"), None, {}
    changes = (
        (holdings["iv1"] / holdings["iv"]).groupby([holdings["date"], holdings["leg"]]).first()
    )
    changes = changes.unstack().assign(move=closes["SPX"].shift(-1) / closes["SPX"]).dropna()
    for date, rows in holdings.groupby("date"):
        known = closes.loc[:date]
        if fit is None or date.year > fit.prices.index[-1].year:
            fit = mhngarch.fit(known.tail(WINDOW + 1), rate=rows["rate"].mean(), progress=False)
        else:
            fit = fit.update(known.tail(10))
        past = changes[changes.index < date].tail(HISTORY)
        rival = historical_var(rows, past) if len(past) == HISTORY else np.nan
        days[date] = our_var(fit, rows).to_frame("ours").assign(historical=rival)
    outcomes = pd.read_csv(folder / "options/SPX_2007_2011_books.csv.gz", parse_dates=["date"])
    return outcomes.join(pd.concat(days), on=["date", "book"])


def worst_days(folder):
    """The rise of the one-month put's implied volatility on the index's ten worst days."""
    closes, holdings, rises = read_closes(folder), read_holdings(folder / "options"), {}
    puts = holdings[holdings["group"] == "short put 1m"].set_index("date")
    moves = closes["SPX"].pct_change().shift(-1).reindex(puts.index)
    for date, move in moves.nsmallest(10).items():
        put = puts.loc[[date], ["kind", "quantity", "strike", "expiry", "iv"]].assign(ticker="SPX")
        fit = mhngarch.fit(closes.loc[:date].tail(WINDOW + 1), progress=False)
        stress = fit.stress(
            put.rename(columns={"iv": "implied_vol"}).reset_index(drop=True), {"SPX": move}
        )
        after = {"market": puts.at[date, "iv1"], "stress": stress.positions["new_vol"].iloc[0]}
        rises[date] = pd.Series(after) / puts.at[date, "iv"] - 1
    return pd.DataFrame(rises).T.agg(["mean", "min", "max"])


def long_falls(folder):
    """The three-month put's rise in implied volatility over the six worst ten days, in points."""
    closes, holdings, rises = read_closes(folder), read_holdings(folder / "options"), {}
    puts = holdings[holdings["group"] == "short put 3m"].dropna(subset="iv10").set_index("date")
    moves = closes["SPX"].pct_change(10).shift(-10).reindex(puts.index)
    for _ in range(6):
        date, days = moves.idxmin(), closes.index
        put = puts.loc[[date], ["kind", "quantity", "strike", "expiry", "iv"]].assign(ticker="SPX")
        put = put.rename(columns={"iv": "implied_vol"}).reset_index(drop=True)
        fit = mhngarch.fit(closes.loc[:date].tail(WINDOW + 1), progress=False)
        stress = fit.stress(put, start=date, end=days[days.get_loc(date) + 10], prices=closes)
        after = {"market": puts.at[date, "iv10"], "replay": stress.positions["new_vol"].iloc[0]}
        rises[date] = {"move": 100 * moves[date]} | {
            name: 100 * (own - puts.at[date, "iv"]) for name, own in after.items()
        }
        moves = moves[abs(moves.index - date) > pd.Timedelta(days=15)]
    return pd.DataFrame(rises).T


def scores(days):
    """By book. VaR99 is the data's own, from another implementation under plain NGARCH."""

    def loss(rows, name):
        excess = rows["pnl"] + rows[name]
        return (excess * (0.01 - (excess < 0))).groupby(rows["book"]).mean()

    both = days.dropna(subset="historical")
    columns = {
        "days": days.groupby("book")["ours"].count(),
        "breached (%)": 100 * (-days["pnl"] > days["ours"]).groupby(days["book"]).mean(),
        "loss over VaR99's": loss(days, "ours") / loss(days, "VaR99"),
        "days with history": both.groupby("book").size(),
        "loss over historical": loss(both, "ours") / loss(both, "historical"),
        "VaR99's over historical": loss(both, "VaR99") / loss(both, "historical"),
    }
    table = pd.DataFrame(columns)
    return pd.concat([table, table.agg(["mean", "max"])])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print(worst_days(arguments.folder).round(3))
    print(long_falls(arguments.folder).round(1))
    days = walk(arguments.folder)
    if arguments.out:
        days.to_csv(arguments.out, index=False)
    print(scores(days).round(3).to_string())
