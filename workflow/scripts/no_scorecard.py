"""Write a scorecard that says that it does not apply."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.paper.data_set import inapplicable_row
from mhngarch.run.job import logged
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    table = pd.DataFrame([inapplicable_row()])
    write_table(snakemake.output[0], table, snakemake.params.settings["name"])
