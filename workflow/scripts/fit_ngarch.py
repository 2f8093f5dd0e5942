"""Fit NGARCH to the index, or to every stock given the index, beside the paper's fits."""

from dataclasses import replace

import _startup  # noqa: F401

from mhngarch.model.observed import Observed
from mhngarch.model.specification import Specification
from mhngarch.model.two_step import fit_market
from mhngarch.run.job import logged
from mhngarch.stored.fits import announcements_from_json, read_all_fits, read_fits, write_fits
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    results = read_all_fits(snakemake.input.fits)
    index = read_fits(given) if (given := snakemake.input.get("index_fit")) else results[0]
    announced = {t: announcements_from_json(own) for t, own in snakemake.params.earnings.items()}
    past = [announced[ticker].past if ticker in announced else () for ticker in panel.tickers]
    excess = Observed.dated(panel.dates, panel.prices, past) - index.daily_rates(panel.dates)
    fits, failed = fit_market(
        excess.by_name(panel.tickers),
        Specification.of("ngarch", robust=settings["robust"]),
        settings["max_persistence"],
        jump_days={ticker: own.days_ahead for ticker, own in announced.items()},
        index_fit=index.ngarch,
    )
    for paper, path in zip(results, snakemake.output, strict=True):
        both = replace(
            paper,
            ngarch=fits.get(paper.ticker),
            ngarch_error=failed.get(paper.ticker, ""),
            announcements=announced.get(paper.ticker),
        )
        write_fits(path, both, settings["name"])
