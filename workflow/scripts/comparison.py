"""Tabulate what Figures 7 to 10 are held against, and the results of fragile fits."""

from pathlib import Path

import _startup  # noqa: F401
import pandas as pd
import yaml

from mhngarch.model.parameters import market_from_fits
from mhngarch.paper import comparison, fragility
from mhngarch.paper.data_set import AUTHORS_RATE
from mhngarch.paper.printed_model import printed_market
from mhngarch.run.job import logged
from mhngarch.stored.fits import fits_and_failures, fitted_market, read_all_fits
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import read_returns, write_tables

with logged(snakemake.log[0]):
    settings, results = snakemake.params.settings, read_all_fits(snakemake.input.fits)
    market, (fits, _) = fitted_market(results), fits_and_failures(results, "affine")
    listed = yaml.safe_load(Path(snakemake.input.claims).read_text(encoding="utf-8"))
    paper = pd.read_csv(snakemake.input.paper_table, index_col="ticker")
    printed = printed_market(paper.rename(index={"DJI": market.index_ticker}), AUTHORS_RATE)
    parts = [
        ("quoted", comparison.quoted_points(listed["claims"], printed)),
        ("printed", comparison.printed_weight_lines(listed["claims"], printed, listed["settings"])),
    ]
    fragile = pd.DataFrame(columns=fragility.COLUMNS)
    if snakemake.input.prices:
        returns, gammas = read_returns(snakemake.input.prices), settings["gammas"]
        days, printed = settings["horizon"], printed.select(returns.columns)
        parts.append(("printed", comparison.wel_lines(printed, returns, gammas, days)))
        rate = results[0].daily_rates(read_panel(snakemake.input.prices).dates)
        featured = [ticker for ticker in listed["settings"]["featured"] if ticker in fits]
        capped = fragility.capped_fits(fits, returns.sub(rate, axis=0), featured)
        fragile = fragility.fragile_results(fits, capped, market, returns, rate, settings)
        if capped:
            held = {market.index_ticker: fits[market.index_ticker]} | capped
            other = market_from_fits(held, market.rate, market.days_per_year)
            grids = {name: settings[f"sensitivity_{name}"] for name in ("a", "rho")}
            grids["gamma"] = gammas
            parts.append(("capped", comparison.wel_lines(other, returns, gammas, days)))
            parts.append(("capped", comparison.weight_lines(other, grids, settings["gamma"], days)))
    lines = pd.concat(rows.assign(source=source) for source, rows in parts)
    write_tables(snakemake.output, [lines, fragile], settings["name"])
