"""Tabulate the ARFIMA-FIGARCH fits, and what they say about each day."""

import _startup  # noqa: F401
import numpy as np
import pandas as pd

from mhngarch.baseline.estimate import checked
from mhngarch.evaluation.parameters import baseline_row
from mhngarch.output.tidy import tidy
from mhngarch.run.job import logged
from mhngarch.stored.baselines import read_baselines
from mhngarch.stored.panel import read_arrays
from mhngarch.stored.tables import read_returns, write_tables

with logged(snakemake.log[0]):
    returns = read_returns(snakemake.input.prices)
    rows = []
    for result in read_baselines(snakemake.input.fits):
        # Checked here, so that the fitting jobs need not import arch.
        fit = result.fit and checked(result.fit, returns[result.ticker].to_numpy())
        row = baseline_row(fit) if fit else {"converged": False}
        rows.append({"ticker": result.ticker} | row | {"error": result.error})
    paths = [read_arrays(path) for path in snakemake.input.paths]
    mean, variance = (np.column_stack([p[name] for p in paths]) for name in ("mean", "variance"))
    z = (returns.to_numpy() - mean) / np.sqrt(variance)
    daily = tidy(returns.index, list(returns), z=z, mean=mean, variance=variance).dropna(subset="z")
    write_tables(snakemake.output, [pd.DataFrame(rows), daily], snakemake.params.settings["name"])
