"""Tabulate the risk and the stress tests of the file of `positions`."""

import _startup  # noqa: F401

from mhngarch.book.marks import mark_book
from mhngarch.book.risk import Simulation, risk_tables
from mhngarch.book.tables import written_tables
from mhngarch.book.today import Today
from mhngarch.model.specification import Specification
from mhngarch.portfolio.book import PATHS
from mhngarch.run.cash_dividends import read_dividend_files
from mhngarch.run.checks import checked_run
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.holdings import read_stored_holdings
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    settings, files = snakemake.params.settings, snakemake.input
    name = Specification.for_variance(settings["forecast_variance"]).name
    checks = checked_run(read_all_fits(files.fits), files.prices, name, files.correlation)
    yields = {t: paid for t, paid in settings["dividend_yields"].items() if t in checks.fits}
    today = Today(checks.record.joint, checks, read_dividend_files(files.dividends), yields)
    book = mark_book(today, read_stored_holdings(files.positions), settings["skip_unvalued"])
    risk = risk_tables(book, Simulation(settings["var_level"], 1, PATHS, settings["seed"]))
    write_tables(snakemake.output, written_tables(book, risk).values(), settings["name"])
