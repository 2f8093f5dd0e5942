"""Collect the warnings, and build the report."""

from pathlib import Path

import _startup  # noqa: F401
import pandas as pd

from mhngarch.figures.fonts import missing_glyph_notes
from mhngarch.output.files import write_text
from mhngarch.output.notes import merged
from mhngarch.report.contents import all_findings
from mhngarch.report.page import render_report
from mhngarch.report.warnings import notes_table, run_notes
from mhngarch.run.job import logged
from mhngarch.run.tables import read_table, write_table

with logged(snakemake.log[0]):
    run = snakemake.params.about
    tables = {Path(path).stem: read_table(path) for path in snakemake.input.tables}
    names = [run["config"]["name"], *run["manifest"]["tickers"]]
    names += [event["name"] for event in run["config"]["events"]]
    notes = run_notes(tables, run) + missing_glyph_notes(names)
    tables |= {"warnings": notes_table(merged(notes)), "warning_details": notes_table(notes)}
    found = [(section, text) for section, own in all_findings(tables).items() for text in own]
    tables["findings"] = pd.DataFrame(found, columns=["section", "message"])
    for path in snakemake.output[1:]:
        write_table(path, tables[Path(path).stem], run["config"]["name"])
    captions = {Path(p).stem: Path(p).read_text(encoding="utf-8") for p in snakemake.input.captions}
    folder = Path(snakemake.output.html).parent
    write_text(
        snakemake.output.html, render_report(tables, captions, run, folder, snakemake.threads)
    )
