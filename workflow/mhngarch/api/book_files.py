"""Write a book's risk to forward: one page, one workbook, and the tables as CSV."""

import io
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from mhngarch.book.tables import TABLES
from mhngarch.evaluation.overview import description
from mhngarch.model.joint import Joint
from mhngarch.output.files import atomic_path, locked, write_text
from mhngarch.output.notes import Note, merged
from mhngarch.output.tidy import note_rows
from mhngarch.output.workbook import write_workbook
from mhngarch.report.page import embedded, render
from mhngarch.report.positions import book_heading, position_findings, position_views
from mhngarch.stored.tables import write_table
from mhngarch.version import VERSION

PAGE, WORKBOOK = "risk.html", "risk.xlsx"
FILES = [PAGE, WORKBOOK, *(f"{name}.csv" for name in TABLES)]
_METHOD = (
    "Every option is revalued on every path by Black's formula, with early exercise where it is "
    "American. Its implied volatility follows the model's variance, loses any earnings that have "
    "passed, and takes a random shock. Errors are the simulation's, and leave out the model's."
)


def _page(tables: Mapping[str, pd.DataFrame], figure: Figure, joint: Joint, seed: int) -> str:
    whole, picture = tables["risk_summary"].iloc[0], io.BytesIO()
    figure.savefig(picture, format="png", dpi=150)
    notes = merged(
        Note(row.kind, row.ticker, row.message, row.severity != "routine")
        for row in tables["risk_notes"].itertuples()
    )
    rate = joint.market.rate * joint.market.days_per_year
    findings = list(position_findings(tables))
    return render(
        "risk.html",
        note_rows(notes, graded=True),
        title=book_heading(whole),
        # The page has a table in place of the sentence on what was left out.
        findings=findings[bool(whole["left_out"]) :],
        views=list(position_views(tables)),
        image=embedded(picture),
        about={
            "Model": f"{description(joint)}, at a rate of {rate:.2%}",
            "Method": _METHOD,
            "Paths": f"{whole['paths']:,.0f}, from the seed {seed}",
            "Version": f"mhngarch {VERSION}",
        },
    )


def write_book_files(
    folder: Path, tables: Mapping[str, pd.DataFrame], figure: Figure, joint: Joint, seed: int
) -> None:
    """No file is replaced until all are written, and another writer waits, so books never mix."""
    page, source = _page(tables, figure, joint, seed), tables["risk_summary"].at[0, "file"]
    sheets = {name.removeprefix("risk_"): table for name, table in tables.items()}
    summary = sheets["summary"].rename(columns={"ticker": "index"})
    sheets["summary"] = summary.T.reset_index().set_axis(["figure", "value"], axis=1)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / PAGE), ExitStack() as together:
        scratch = {name: together.enter_context(atomic_path(folder / name)) for name in FILES}
        write_workbook(scratch[WORKBOOK], sheets)
        for name, table in tables.items():
            write_table(scratch[f"{name}.csv"], table, source)
        write_text(scratch[PAGE], page)
