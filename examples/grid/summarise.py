"""Put each run's estimates, forecasts, weights and welfare losses in one table."""

from pathlib import Path

import pandas as pd

from mhngarch.stored.tables import read_table, write_table


def main_results(folder: str) -> pd.DataFrame:
    def table(name: str) -> pd.DataFrame:
        return read_table(Path(folder, "tables", f"{name}.csv")).set_index("ticker")

    estimates = table("parameters").query("specification == 'affine'")
    losses = table("wel").query("benchmark == 'merton_model' and method == 'gaussian'")
    allocation = table("allocation")
    estimates = estimates.assign(gamma=allocation["gamma"].max())
    others = [
        allocation[["index_weight", "stock_weight"]],
        losses[["wel"]],
        table("overview")[["volatility", "VaR"]],
        table("portfolio")[["weight"]].add_prefix("portfolio_"),
    ]
    return estimates[["gamma", "a", "lam", "persistence", "loglik"]].join(others)


runs = {run: main_results(folder) for run, folder in snakemake.params.folders.items()}
grid = pd.concat(runs, names=["window", "variant"]).reset_index()
write_table(snakemake.output[0], grid, "grid")
