"""The time of a whole night's `mhngarch risk`, over that of a plain `risk` of the same book.

    night.py FOLDER --release PYTHON      FOLDER holds sp500_close.csv.gz

PYTHON is that of an environment with version 0.4; without it, the plain run is this version's.
The night has a previous report with other holdings, three scenarios, limits, and a list of trades
that brings in a new stock. Times are CPU seconds of each command, the least of `--turns`.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd

import mhngarch
from book import random_book

SETTINGS = """
nav: 10000000
scenarios:
  crash: {shocks: {DJI: -20%}, vol_shocks: {DJI: 0.25}}
  rally: {shocks: {DJI: 10%}}
  spring: {start: 2022-03-29, end: 2022-05-19}
limits:
  VaR: 90%
  scenarios: {crash: 900%}
  underlyings: {FIRST: {ES_975: 90%, delta: 900%}}
"""
MAIN = "import sys; from mhngarch.cli.main import main; sys.exit(main())"


def seconds(python, line):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = used()
    subprocess.run([python, "-c", MAIN, *line.split()], check=True, capture_output=True)
    return used() - start


def write_books(yesterday, today, options):
    """Options with prices on 50 stocks, of which a tenth are traded overnight."""
    for name, fit in (("yesterday", yesterday), ("today", today)):
        book = random_book(yesterday, 50, options)
        book.loc[::10, "quantity"] *= 1 + (fit is today)
        prices = fit.risk(book=book, paths=2000).positions["price"].to_numpy()
        book.assign(price=prices).drop(columns="implied_vol").to_csv(f"{name}.csv", index=False)
    trades = random_book(today, 51, 51).tail(5)
    trades.to_csv("trades.csv", index=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--release", default=sys.executable)
    parser.add_argument("--options", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    prices = mhngarch.read_prices(arguments.folder / "sp500_close.csv.gz").dropna(axis=1)
    stocks = prices.columns.drop("DJI")[:55].tolist()
    yesterday = mhngarch.fit(prices.iloc[:-1], "DJI", stocks, progress=False)
    today, rows = yesterday.update(prices.tail(2)), {}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        today.save("model.json")
        Path("desk.yaml").write_text(SETTINGS.replace("FIRST", today.tickers[1]))
        plain = "risk today.csv --model model.json --out plain"
        night = f"{plain}-night --config desk.yaml --previous last --trade trades.csv"
        for options in arguments.options:
            write_books(yesterday, today, options)
            yesterday.risk(book="yesterday.csv", progress=False).save("last")
            turns = [
                (seconds(arguments.release, plain), seconds(sys.executable, night))
                for _ in range(arguments.turns)
            ]
            rows[f"{options:,} options"] = pd.DataFrame(turns, columns=["plain", "night"]).min()
    table = pd.DataFrame(rows).T
    print(table.assign(ratio=table["night"] / table["plain"]).round(2).to_string())


if __name__ == "__main__":
    main()
