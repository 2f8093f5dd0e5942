"""Tabulate each pair's first-day weights, and warn if all together are heavily levered."""

import _startup  # noqa: F401

from mhngarch.output.tidy import note_rows
from mhngarch.paper import crra
from mhngarch.paper.allocation import leverage_notes, pair_allocation
from mhngarch.run.holdings import read_holdable
from mhngarch.run.job import logged
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    market = read_holdable(snakemake.input.fits, snakemake.input.prices)
    table = pair_allocation(market, settings["gammas"], settings["horizon"])
    exposures = crra.solve(market.factors, settings["gamma"], settings["horizon"]).exposures[0]
    notes = leverage_notes(market, crra.to_weights(exposures, market.loadings), settings["gamma"])
    write_tables(snakemake.output, [table, note_rows(notes)], settings["name"])
