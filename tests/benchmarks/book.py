"""The time and memory of a book's risk, beside a plain NumPy revaluation by Black's formula.

    book.py FOLDER      FOLDER holds sp500_close.csv.gz. It takes a few minutes, mostly to fit.

Times are CPU seconds on one thread, the least of three turns. The peer is handed its returns, keeps
each implied volatility, and values European options, one at a time so that it stays in the cache.
"""

import argparse
import os
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
import pandas as pd
from scipy.special import ndtr

import mhngarch

PATHS = 50_000
EXPIRIES = pd.to_datetime(["2024-12-20", "2025-01-17", "2025-03-21", "2025-06-20"])


def black(spot, option, years, rate):
    side, deviation = (1 if option.kind == "call" else -1), option.implied_vol * years**0.5
    strike = option.strike * np.exp(-rate * years)
    d1 = np.log(spot / strike) / deviation + deviation / 2
    return side * (spot * ndtr(side * d1) - strike * ndtr(side * (d1 - deviation)))


def random_book(fit, stocks, options):
    """American calls and puts, long and short, within 15% of the spot."""
    rng, tickers = np.random.default_rng(0), np.resize(fit.tickers[1 : stocks + 1], options)
    columns = {
        "ticker": tickers,
        "kind": rng.choice(["call", "put"], options),
        "quantity": rng.choice([-10, -5, 5, 10], options),
        "strike": fit.prices.iloc[-1][tickers].to_numpy() * rng.uniform(0.85, 1.15, options),
        "expiry": rng.choice(EXPIRIES, options),
        "implied_vol": rng.uniform(0.2, 0.45, options),
    }
    return pd.DataFrame(columns)


def numpy_peer(fit, book):
    spots, rng = fit.prices.iloc[-1], np.random.default_rng(0)
    moved = {t: spots[t] * np.exp(0.02 * rng.standard_normal(PATHS)) for t in set(book["ticker"])}

    def run():
        total = np.zeros(PATHS)
        for option in book.itertuples():
            years = (option.expiry - spots.name).days / 365
            total += option.quantity * black(moved[option.ticker], option, years, fit.rate)
        return np.quantile(total, 0.01)

    return run


def race(runners):
    seconds = dict.fromkeys(runners, np.inf)
    for _ in range(3):
        for name, run in runners.items():
            start = time.process_time()
            run()
            seconds[name] = min(seconds[name], time.process_time() - start)
    return pd.Series(seconds)


def peak_megabytes(run):
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", type=Path, help="keep the fit in this file between runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.model and arguments.model.exists():
        fit = mhngarch.load(arguments.model)
    else:
        prices = mhngarch.read_prices(arguments.folder / "sp500_close.csv.gz")
        fit = mhngarch.fit(prices.dropna(axis=1), "DJI")
        if arguments.model:
            fit.save(arguments.model)
    risk, most = partial(fit.risk, paths=PATHS, progress=False), len(fit.tickers) - 1
    book = random_book(fit, 50, 200)
    priced = book.assign(price=risk(book=book, paths=2000).positions["price"].to_numpy())
    books = {
        "200 options on 50 stocks": book,
        "the same, marked at prices": priced.drop(columns="implied_vol"),
        "2,000 on 50": random_book(fit, 50, 2000),
        f"2,000 on {most}": random_book(fit, most, 2000),
        "2,000 on one": random_book(fit, 1, 2000),
    }
    ours = {name: partial(risk, book=own) for name, own in books.items()}
    table = race({"NumPy": numpy_peer(fit, book), **ours}).to_frame("seconds")
    table["over NumPy"], table["over the first"] = (
        table["seconds"] / table.iat[i, 0] for i in (0, 1)
    )
    table["MB allocated"] = pd.Series({name: peak_megabytes(run) for name, run in ours.items()})
    print(table.round(2).to_string())


if __name__ == "__main__":
    main()
