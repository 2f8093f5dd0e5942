"""Write Table 1 as CSV and LaTeX."""

import _startup  # noqa: F401

from mhngarch.output.files import write_text
from mhngarch.paper.table_one import table_one
from mhngarch.report.latex import table_one_latex
from mhngarch.run.job import logged
from mhngarch.stored.tables import read_table, write_table

with logged(snakemake.log[0]):
    table = table_one(read_table(snakemake.input.mhn), read_table(snakemake.input.baseline))
    write_table(snakemake.output.csv, table, snakemake.params.settings["name"])
    write_text(snakemake.output.latex, table_one_latex(table, snakemake.params.description))
