"""Fit ARFIMA-FIGARCH-NIG to one series. A failure is recorded, not raised."""

import _startup  # noqa: F401
import numpy as np

from mhngarch.baseline.fit import filter_baseline, search_baseline
from mhngarch.errors import FIT_FAILURES
from mhngarch.run.job import logged
from mhngarch.stored.baselines import TickerBaseline, write_baseline
from mhngarch.stored.panel import read_panel, save_arrays

with logged(snakemake.log[0]):
    panel = read_panel(snakemake.input.prices)
    returns = panel.returns[:, 0]
    try:
        fit = search_baseline(returns)
        result = TickerBaseline(panel.tickers[0], fit)
        mean, variance = filter_baseline(fit.estimates, returns)
    except FIT_FAILURES as failure:
        result = TickerBaseline(panel.tickers[0], None, str(failure))
        mean = variance = np.full(len(returns) + 1, np.nan)
    write_baseline(snakemake.output.fit, result, snakemake.params.settings["name"])
    save_arrays(snakemake.output.path, mean=mean[:-1], variance=variance[:-1])
