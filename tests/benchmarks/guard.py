"""Walk the Dow's stocks forward with and without the cap on persistence."""

import argparse

import numpy as np
import pandas as pd

import mhngarch
from mhngarch.backtesting.factor_models import refit_factor
from mhngarch.backtesting.schedule import Schedule
from mhngarch.model.filter import filter_market
from mhngarch.model.parameters import market_from_fits
from mhngarch.model.persistence_cap import CAPPED

RATE = 0.03 / 252


def walk_forward(prices, window, max_persistence):
    """One row a stock and refit: how its own factor did over the following year."""
    returns = np.log(prices.dropna(axis=1)).diff().iloc[1:]
    index, refits = (
        returns.iloc[:, 0].to_numpy(),
        Schedule("rolling", window, 252, 1).refits(len(returns)),
    )
    index_fits = refit_factor(index - RATE, "affine", refits, None, max_persistence)
    rows = []
    for ticker in returns.columns[1:]:
        pair = np.column_stack([index, returns[ticker]])
        fits = refit_factor(
            pair[:, 1] - RATE, "affine", refits, (index_fits, index - RATE), max_persistence
        )
        for refit, index_fit, fit in zip(refits, index_fits, fits, strict=True):
            row = {"ticker": ticker, "date": returns.index[refit.split]}
            if fit:
                market = market_from_fits({"index": index_fit, ticker: fit}, RATE)
                variances, z = filter_market(market, pair[refit.seen])
                h, z = variances[window:-1, 1], z[window:, 1]
                row |= {
                    "mean_z2": np.mean(z * z),
                    "log_density": np.mean(fit.factor.shock.logpdf(z) - np.log(h) / 2),
                    "capped": CAPPED in fit.bounds,
                    "second_peak": fit.second_peak_volatility,
                }
            rows.append(row)
    return pd.DataFrame(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices", help="DJI, then its stocks, from 1992")
    prices = mhngarch.read_prices(parser.parse_args().prices)
    print("| Window | Fits | Capped | Largest mean z^2, plain | Guarded | Log density gained |")
    print("|---|---|---|---|---|---|")
    for window in (250, 500, 1000, 4000):
        own = prices if window > 1000 else prices.loc["2005":]
        plain, guarded = (walk_forward(own, window, setting) for setting in (1, "auto"))
        gain = (guarded["log_density"] - plain["log_density"]).mean()
        print(
            f"| {window:,} | {guarded['mean_z2'].count()} | {guarded['capped'].sum()} | "
            f"{plain['mean_z2'].max():,.1f} | {guarded['mean_z2'].max():.1f} | {gain:+.4f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
