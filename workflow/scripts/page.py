"""Collect one part's warnings and findings, and build its page."""

from pathlib import Path

import _startup  # noqa: F401
import pandas as pd

from mhngarch.data.units import percent_notes
from mhngarch.figures.fonts import missing_glyph_notes
from mhngarch.output.files import write_text
from mhngarch.output.notes import merged
from mhngarch.report.contents import all_findings, outlook_rows
from mhngarch.report.page import render_report
from mhngarch.report.warnings import notes_table, run_notes
from mhngarch.run.job import logged
from mhngarch.run.rates import rate_notes
from mhngarch.stored.tables import read_table, write_table

with logged(snakemake.log[0]):
    run = snakemake.params.about
    folder = Path(snakemake.output.html).parent
    files = {Path(p).stem: Path(p) for p in (*snakemake.input.tables, *snakemake.output.tables)}
    tables = {Path(path).stem: read_table(path) for path in snakemake.input.tables}
    if run["part"] == "outlook":
        tables = outlook_rows(tables, run["config"]["forecast_variance"])
    if positions := run["config"].get("positions"):
        from mhngarch.positions.statement import without_numbers

        # Brokers put account numbers in the names of files, and the page gets forwarded.
        run["config"]["positions"] = without_numbers(Path(positions).name)
    names = [run["config"]["name"], *run["manifest"]["tickers"]]
    names += [event["name"] for event in run["config"]["events"]]
    notes = run_notes(tables, run) + missing_glyph_notes(names)
    notes += rate_notes(run["rate"], run["last_date"])
    for given in sorted(set(run["config"]["dividend_yields"].values())):
        notes += percent_notes("dividend_yield", given)
    tables |= {"warnings": notes_table(merged(notes)), "warning_details": notes_table(notes)}
    found = [(section, text) for section, own in all_findings(tables).items() for text in own]
    tables["findings"] = pd.DataFrame(found, columns=["section", "message"])
    for path in snakemake.output.tables:
        write_table(path, tables[Path(path).stem], run["config"]["name"])
    captions = {Path(p).stem: Path(p).read_text(encoding="utf-8") for p in snakemake.input.captions}
    run["links"] = {name: path.relative_to(folder).as_posix() for name, path in files.items()}
    page = render_report(tables, captions, run, folder, snakemake.threads)
    write_text(snakemake.output.html, page)
