"""Fit the user's own model as `mhngarch.fit` does, and tabulate it."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.api.estimator import fit
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.evaluation.cautions import named_for
from mhngarch.evaluation.overview import overview_table
from mhngarch.evaluation.parameters import mhn_row
from mhngarch.output.files import write_text
from mhngarch.output.tidy import note_rows
from mhngarch.run.job import logged
from mhngarch.stored.fits import announcements_from_json
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    announced = {t: announcements_from_json(own) for t, own in snakemake.params.earnings.items()}
    options = {key: settings[key] for key in ("rate", "days_per_year", "max_persistence")}
    options |= {key: value for key, value in snakemake.params.model.items() if value is not None}
    if options.get("variance", "ngarch") != "ngarch":
        del options["robust"]
    prices = pd.DataFrame(panel.raw, pd.DatetimeIndex(panel.dates), panel.tickers)
    calendar = calendar_of(announced) if announced else None
    own = fit(prices, panel.tickers[0], earnings=calendar, progress=False, **options)
    own.save(snakemake.output.fit)
    write_text(snakemake.output.latex, own.to_latex())
    table = pd.DataFrame(
        {"ticker": ticker, "specification": each.specification} | mhn_row(each)
        for ticker, each in own.fits.items()
    )
    tests = own.diagnostics(settings["diagnostic_lags"]).filter(like="_p")
    today = overview_table(own._joint, settings["var_level"]).set_index("ticker")
    table = table.join(tests.join(today[["volatility", "level", "VaR", "ES"]]), on="ticker")
    write_table(snakemake.output.table, table, settings["name"])
    notes = named_for(own.market, own._checks.of_estimates)
    write_table(snakemake.output.notes, note_rows(notes), settings["name"])
