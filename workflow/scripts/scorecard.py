"""Grade the paper's claims on our estimates and on its own, and compare the two Table 1s."""

from pathlib import Path

import _startup  # noqa: F401
import pandas as pd
import yaml

from mhngarch.arrays import random_stream
from mhngarch.baseline.simulation import prices_over_forward
from mhngarch.output.files import write_text
from mhngarch.paper.data_set import AUTHORS_RATE
from mhngarch.paper.evidence import Evidence, printed_evidence
from mhngarch.paper.printed_table import score_printed_table
from mhngarch.paper.scorecard import scorecard, table_one_comparison
from mhngarch.report.latex import scorecard_latex
from mhngarch.run.job import logged
from mhngarch.stored.baselines import read_baselines
from mhngarch.stored.fits import fitted_market, read_all_fits
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import read_returns, read_table, write_tables

SMILE_PATHS = 40_000

with logged(snakemake.log[0]):
    results, returns = read_all_fits(snakemake.input.fits), read_returns(snakemake.input.prices)
    market = fitted_market(results)
    paper = pd.read_csv(snakemake.input.paper_table, index_col="ticker")
    paper = paper.rename(index={"DJI": market.index_ticker})
    fits = {result.ticker: result.fits["free"] for result in results if result.fits}
    rate = results[0].daily_rates(read_panel(snakemake.input.prices).dates)
    comparison = score_printed_table(paper, fits, returns.sub(rate, axis=0))
    listed = yaml.safe_load(Path(snakemake.input.claims).read_text(encoding="utf-8"))
    claims, settings = listed["claims"], listed["settings"]
    table1 = read_table(snakemake.input.table1).set_index("ticker")
    markowitz = read_table(snakemake.input.markowitz)
    others = {Path(path).stem: read_table(path) for path in snakemake.input.tables}
    others["baseline_prices"] = pd.DataFrame(
        {
            own.ticker: prices_over_forward(
                own.fit,
                returns[own.ticker].to_numpy(),
                settings["smile_days"],
                SMILE_PATHS,
                random_stream(0, "baseline smile", own.ticker),
            )
            for own in read_baselines(snakemake.input.baselines)
            if own.fit and own.ticker in settings["featured"]
        }
    )
    evidence = Evidence(
        market, returns, table1, paper, comparison, markowitz, settings, others, rate
    )
    card = scorecard(claims, evidence, printed_evidence(paper, returns, AUTHORS_RATE, settings))
    tables = [card, comparison, table_one_comparison(claims, evidence)]
    write_tables(snakemake.output[:-1], tables, snakemake.params.settings["name"])
    write_text(snakemake.output.latex, scorecard_latex(card, snakemake.params.description))
