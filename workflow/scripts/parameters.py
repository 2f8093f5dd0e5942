"""Tabulate the MHN-GARCH fits, and what they say about each day."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.errors import FitError
from mhngarch.evaluation.cautions import fit_notes, named_for
from mhngarch.evaluation.lagging import lagging_notes
from mhngarch.evaluation.parameters import mhn_row
from mhngarch.evaluation.series import mean_returns, path_table
from mhngarch.model.parameters import NGARCH, SPECIFICATIONS
from mhngarch.output.tidy import note_rows
from mhngarch.portfolio.eligibility import halted, left_out_notes
from mhngarch.run.fitted import filtered_run
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import fits_and_failures, read_all_fits
from mhngarch.run.panel import read_panel
from mhngarch.run.tables import read_closes, read_returns, write_table

with logged(snakemake.log[0]):
    results, returns = read_all_fits(snakemake.input.fits), read_returns(snakemake.input.prices)
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    names = [*SPECIFICATIONS, NGARCH] if results[0].ngarch else SPECIFICATIONS
    models, rows, notes = {name: filtered_run(results, panel, name) for name in names}, [], {}
    paper = models["affine"]
    if len(results) > 1 and not paper.market.stocks:
        raise FitError(f"No stock could be fitted. {results[1].ticker}: {results[1].error}.")
    for name, model in models.items():
        fits, failed = fits_and_failures(results, name)
        mu = mean_returns(model)
        rows += [
            {"ticker": t, "specification": name}
            | (mhn_row(fits[t]) if t in fits else {"converged": False})
            | {"mu": mu.get(t), "error": failed.get(t, ""), "power": model.market.index.power}
            for t in panel.tickers
        ]
        if name in ("affine", NGARCH):
            found = fit_notes(fits, failed, model.market) + lagging_notes(
                model.market, model.z, model.states
            )
            notes[name] = named_for(model.market, found)
    halts = left_out_notes(halted(read_closes(snakemake.input.prices)[paper.market.tickers]))
    rows.sort(key=lambda row: panel.tickers.index(str(row["ticker"])))
    every_note = [*notes["affine"], *notes.get(NGARCH, []), *halts]
    tables = {"parameters": pd.DataFrame(rows), "notes": note_rows(every_note)}
    if NGARCH in models:
        shown = every_note if settings["forecast_variance"] == "hn" else notes[NGARCH] + halts
        tables["outlook_notes"] = note_rows(shown)
    else:
        tables["filtered"] = path_table(paper, returns.index)
    for name, path in snakemake.output.items():
        write_table(path, tables[name], settings["name"])
