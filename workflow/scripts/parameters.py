"""Tabulate the MHN-GARCH fits, and what they say about each day."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.errors import FitError
from mhngarch.evaluation.cautions import named_for
from mhngarch.evaluation.parameters import mhn_row
from mhngarch.evaluation.series import mean_returns, path_table
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS
from mhngarch.output.tidy import note_rows
from mhngarch.portfolio.eligibility import left_out_notes
from mhngarch.run.checks import checked_run
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings, results = snakemake.params.settings, read_all_fits(snakemake.input.fits)
    names = [*SPECIFICATIONS, NGARCH] if results[0].ngarch else SPECIFICATIONS
    models = {name: checked_run(results, snakemake.input.prices, name) for name in names}
    paper, tickers, rows, notes = models["affine"], [own.ticker for own in results], [], {}
    if len(results) > 1 and len(paper.fits) == 1:
        raise FitError(f"No stock could be fitted. {results[1].ticker}: {results[1].error}.")
    for name, model in models.items():
        market, mu = model.record.market, mean_returns(model.record)
        rows += [
            {"ticker": t, "specification": name}
            | (mhn_row(model.fits[t]) if t in model.fits else {"converged": False})
            | {"mu": mu.get(t), "error": model.failed.get(t, ""), "power": market.index.power}
            for t in tickers
        ]
        if name in ("affine", NGARCH):
            notes[name] = named_for(market, model.of_estimates)
    halts = left_out_notes(paper.halted)
    rows.sort(key=lambda row: tickers.index(str(row["ticker"])))
    every_note = [*notes["affine"], *notes.get(NGARCH, []), *halts]
    tables = {"parameters": pd.DataFrame(rows), "notes": note_rows(every_note)}
    if NGARCH in models:
        shown = every_note if settings["forecast_variance"] == "hn" else notes[NGARCH] + halts
        tables["outlook_notes"] = note_rows(shown)
    else:
        tables["filtered"] = path_table(paper.record, paper.prices.index[1:])
    for name, path in snakemake.output.items():
        write_table(path, tables[name], settings["name"])
