"""Calibration and option prices beside their peers. FOLDER holds the option chains in options/.

    options.py FOLDER                          the rows of the speed table, in about two minutes
    options.py FOLDER --power                  only those of `power`, in about half a minute
    options.py FOLDER --errors DIR [NAME...]   the errors of docs/options.md, as DIR/NAME.csv

Times are CPU seconds on one thread, the least of three turns.
"""

import argparse
import os
import sys
import time
import warnings
from functools import partial
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import heston_peer as peer
import numpy as np
import option_errors
import pandas as pd
from option_errors import DATES, chain_file

import mhngarch
from mhngarch.pricing.surface import option_surface, pricing_exposures
from support import reference_market
from support.nig_simulation import simulated_values

STRIKES, DAYS = np.linspace(0.8, 1.2, 21), [5, 10, 21, 42, 63, 84, 105, 126, 147, 168, 210, 252]
METHODS = ("power", "nig", "gaussian")
MEASURES = ("chains", "earnings", "wednesdays", "made_up", "american")


def race(runners):
    """Each one's result and least time. They take turns, so that a slow spell hits them all."""
    results, seconds = {}, dict.fromkeys(runners, np.inf)
    for _ in range(3):
        for name, run in runners.items():
            start = time.process_time()
            results[name] = run()
            seconds[name] = min(seconds[name], time.process_time() - start)
    return results, seconds


def calibration_race(path, methods):
    """Ours is the whole call. The peers are handed its sample, and their error is not timed."""
    quotes = mhngarch.read_quotes(path)
    sample = mhngarch.calibrate(quotes, methods="gaussian").quotes
    ours = {name: partial(mhngarch.calibrate, quotes, methods=name) for name in methods}
    peers = {"QuantLib": peer.quantlib_heston, "NumPy": peer.numpy_heston}
    results, seconds = race(ours | {name: partial(run, sample) for name, run in peers.items()})
    errors = {name: results[name].summary.at[0, "rmse"] for name in ours}
    errors |= {name: peer.error_of(sample, results[name]) for name in peers}
    return pd.concat({"seconds": pd.Series(seconds), "error": 100 * pd.Series(errors)})


def surface_race(ticker):
    """The simulation runs to 0.04 volatility points at the money."""
    market, rng = reference_market(), np.random.default_rng(0)
    exposures = pricing_exposures(market, ticker, "nig")
    drawn = partial(simulated_values, exposures, DAYS, STRIKES, market.rate, rng, 0.0004, 1_000_000)
    exact = partial(option_surface, market, ticker, 1.0, STRIKES, DAYS, "nig")
    return race({"ours": exact, "peer": drawn})[1]


def speed_row(work, ours, name, theirs):
    ratios = ours / theirs
    own, other = (f"{each.min():.2f} to {each.max():.2f} s" for each in (ours, theirs))
    ratio = f"{ours.sum() / theirs.sum():.2f}x its time ({ratios.min():.2f} to {ratios.max():.2f})"
    return f"| {work} | {own} | {name} | {other} | {ratio} |"


def speed(folder, only_power):
    methods = ["power"] if only_power else METHODS
    races = {date: calibration_race(chain_file(folder, date), methods) for date in DATES}
    table = pd.DataFrame(races).T
    print(table.round(3).to_string(), end="\n\n")
    seconds = table["seconds"]
    for method in methods:
        work = f"`{method}` calibration"
        print(speed_row(work, seconds[method], "QuantLib's Heston, tuned", seconds["QuantLib"]))
    print(speed_row("`power` calibration", seconds["power"], "NumPy Heston", seconds["NumPy"]))
    if only_power:
        return
    surfaces = pd.DataFrame(map(surface_race, ("DJI", "GS", "MMM")))
    print(speed_row("NIG surface", surfaces["ours"], "simulation", surfaces["peer"]))


def errors(folder, out, names):
    out.mkdir(parents=True, exist_ok=True)
    for name in names:
        rows = []
        for row in getattr(option_errors, name)(folder):
            rows.append(row)
            pd.DataFrame(rows).to_csv(out / f"{name}.csv", index=False)
        print(name, pd.DataFrame(rows).describe().T.to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--errors", nargs="+", metavar=("DIR", "NAME"), help=", ".join(MEASURES))
    parser.add_argument("--power", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    if not arguments.errors:
        speed(arguments.folder, arguments.power)
    elif unknown := set(arguments.errors[1:]) - set(MEASURES):
        parser.error(f"unknown measure {min(unknown)}; choose from {', '.join(MEASURES)}")
    else:
        errors(arguments.folder, Path(arguments.errors[0]), arguments.errors[1:] or MEASURES)
