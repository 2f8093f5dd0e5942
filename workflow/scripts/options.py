"""Join every asset's option prices under the paper's model."""

import _startup  # noqa: F401

from mhngarch.run.job import logged
from mhngarch.run.option_tables import option_tables
from mhngarch.stored.panel import read_arrays
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    tables = option_tables(map(read_arrays, snakemake.input))
    write_tables(snakemake.output, tables, snakemake.params.settings["name"])
