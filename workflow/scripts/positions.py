"""Tabulate the risk and the stress tests of the file of `positions`."""

import _startup  # noqa: F401

from mhngarch.book.marks import mark_book
from mhngarch.book.risk import risk_tables
from mhngarch.book.tables import written_tables
from mhngarch.book.today import Today, unusable_fits
from mhngarch.data.earnings.coverage import unlisted_report_notes
from mhngarch.data.from_config import read_options
from mhngarch.evaluation.cautions import collapsed_fits
from mhngarch.portfolio.book import PATHS
from mhngarch.positions.read import read_holdings
from mhngarch.run.cash_dividends import read_dividend_files
from mhngarch.run.fitted import announcements_of, filtered_run, forecast_specification
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import fits_and_failures, read_all_fits
from mhngarch.run.panel import read_panel
from mhngarch.run.tables import read_closes, read_returns, write_tables

with logged(snakemake.log[0]):
    settings, files = snakemake.params.settings, snakemake.input
    fits, name = read_all_fits(files.fits), forecast_specification(settings["forecast_variance"])
    model = filtered_run(fits, read_panel(files.prices), name, files.correlation)
    market, options = model.market, read_options(settings)
    closes, returns = (read(files.prices)[market.tickers] for read in (read_closes, read_returns))
    collapsed = collapsed_fits(market, returns.to_numpy(), model.variances, model.z)
    unusable = unusable_fits(fits_and_failures(fits, name)[1], collapsed)
    dividends = read_dividend_files(files.dividends)
    yields = {t: paid for t, paid in settings["dividend_yields"].items() if t in market.tickers}
    today = Today(model.joint, closes, model.earnings, unusable, dividends, yields)
    holdings = read_holdings(files.positions, converted=settings["converted"], options=options)
    book = mark_book(today, holdings, settings["skip_unvalued"])
    risk = risk_tables(book, settings["var_level"], 1, PATHS, settings["seed"])
    stocks, longest = list(book.joint.market.stocks), book.options.days.max(initial=1)
    notes = unlisted_report_notes(
        announcements_of(fits, name), closes.index, stocks, longest, market.days_per_year
    )
    notes += [*holdings.notes, *(dividends.notes if dividends else ()), *book.notes]
    tables = written_tables(today, holdings, book, risk, notes)
    write_tables(snakemake.output, tables.values(), settings["name"])
