"""Join the paper's and the outlook's tables of the same name."""

from pathlib import Path

import _startup  # noqa: F401
import pandas as pd

from mhngarch.output.notes import Note, by_severity, merged
from mhngarch.run.job import logged
from mhngarch.stored.tables import read_table, write_table

with logged(snakemake.log[0]):
    tables = {}
    for name in dict(snakemake.output.items()):
        parts = [read_table(path) for path in snakemake.input if Path(path).stem == name]
        tables[name] = pd.concat(parts, ignore_index=True).drop_duplicates()
    if "warnings" in tables:
        from mhngarch.report.warnings import notes_table

        # Each page merged its own repeats, so start again from the single warnings.
        rows = tables["warning_details"][["kind", "ticker", "message"]].to_numpy()
        notes = [Note(kind.replace(" ", "_"), ticker, message) for kind, ticker, message in rows]
        notes = by_severity(notes)
        tables |= {"warning_details": notes_table(notes), "warnings": notes_table(merged(notes))}
    for name, path in snakemake.output.items():
        write_table(path, tables[name], snakemake.params.settings["name"])
