"""Write the checked prices as a tidy table."""

import _startup  # noqa: F401

from mhngarch.output.tidy import tidy
from mhngarch.run.job import logged
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    panel = read_panel(snakemake.input.prices)
    table = tidy(panel.dates, panel.tickers, price=panel.prices, raw_price=panel.raw)
    write_table(snakemake.output[0], table, snakemake.params.settings["name"])
