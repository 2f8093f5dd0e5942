"""Price every asset's options under the recommended model, from its last close."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends
from mhngarch.run.cash_dividends import cash_by_ticker, read_dividend_files
from mhngarch.run.checks import checked_run
from mhngarch.run.job import logged
from mhngarch.run.option_prices import last_close, price_grid
from mhngarch.run.option_tables import option_tables
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    checks = checked_run(read_all_fits(snakemake.input.fits), snakemake.input.prices, "ngarch")
    market, longest = checks.record.market, max(settings["maturities"])
    said = checks.unlisted_reports(market, longest)
    cash: dict[str, CashDividends] = {}
    if dividends := read_dividend_files(snakemake.input.dividends):
        cash, about_cash = cash_by_ticker(dividends, panel, market.days_per_year, longest)
        said += about_cash
    assets = [
        price_grid(
            market,
            ticker,
            last_close(panel, ticker),
            settings,
            {"ngarch": "nig"},
            dividend_yield=snakemake.params.dividend_yields[ticker],
            dividends=cash.get(ticker, NO_DIVIDENDS),
        )
        for ticker in market.tickers
    ]
    prices, notes = option_tables(assets)
    warned = pd.DataFrame([vars(note) for note in said if note.warning], columns=notes.columns)
    write_tables(snakemake.output, [prices, pd.concat([notes, warned])], settings["name"])
