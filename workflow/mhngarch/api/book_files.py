"""Write a book's risk to forward: one page, one workbook, and the tables as CSV."""

import io
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from mhngarch.book.nights import Record
from mhngarch.book.tables import REPORT_TABLES, TABLES
from mhngarch.errors import InputError
from mhngarch.evaluation.overview import description
from mhngarch.figures import positions as drawings
from mhngarch.figures.pages import figure_of
from mhngarch.model.joint import Joint
from mhngarch.output.files import atomic_path, locked, write_text
from mhngarch.output.notes import Note, merged
from mhngarch.output.tidy import note_rows
from mhngarch.output.workbook import write_workbook
from mhngarch.report import desk_page
from mhngarch.report.page import embedded, render
from mhngarch.report.positions import book_heading, money
from mhngarch.report.units import Tables
from mhngarch.stored.nights import RECORD_FILE, read_record, write_record
from mhngarch.stored.tables import write_table
from mhngarch.version import VERSION

PAGE, WORKBOOK = "risk.html", "risk.xlsx"
FILES = [PAGE, WORKBOOK, RECORD_FILE, *(f"{name}.csv" for name in (*TABLES, *REPORT_TABLES))]
_METHOD = (
    "Every option is revalued on every path by Black's formula, with early exercise where it is "
    "American. Its implied volatility follows the model's variance, loses any earnings that have "
    "passed, and takes a random shock."
)


def _picture(draw: Callable[..., Any], summary: pd.DataFrame, table: pd.DataFrame) -> dict:
    picture = io.BytesIO()
    figure_of(draw, summary, table).savefig(picture, format="png", dpi=170)
    return embedded(picture) | {"alt": draw.__doc__}


def _page(tables: Tables, joint: Joint, seed: int, title: str) -> str:
    summary, whole = tables["risk_summary"], tables["risk_summary"].iloc[0]
    drawn = {"risk_underlyings": drawings.risk_parts, "risk_ladder": drawings.risk_ladder}
    drawn |= {"risk_history": drawings.risk_history} if len(tables["risk_history"]) > 1 else {}
    notes = merged(
        Note(row.kind, row.ticker, row.message, row.severity != "routine")
        for row in tables["risk_notes"].itertuples()
    )
    rate = joint.market.rate * joint.market.days_per_year
    return render(
        "risk.html",
        note_rows(notes, graded=True),
        title=book_heading(whole, title),
        **desk_page.contents(tables),
        images={name: _picture(draw, summary, tables[name]) for name, draw in drawn.items()},
        about={
            "Positions": whole["file"],
            "Model": f"{description(joint)}, at a rate of {rate:.2%}",
            "Method": _METHOD,
            "Paths": (
                f"{whole['paths']:,.0f}, from the seed {seed}. The VaR has a simulation error of "
                f"{money(whole['VaR_error'])}, and the 97.5% ES one of "
                f"{money(whole['ES_975_error'])}. These leave out any error of the model."
            ),
            "Version": f"mhngarch {VERSION}",
        },
    )


def _sheets(tables: Tables) -> dict[str, pd.DataFrame]:
    """The workbook's sheets, in the page's order."""
    names = [name for name in desk_page.ORDER if name in TABLES or len(tables[name])]
    sheets = {name.removeprefix("risk_"): tables[name] for name in names}
    summary = sheets["summary"].rename(columns={"ticker": "index"})
    return sheets | {"summary": summary.T.reset_index().set_axis(["figure", "value"], axis=1)}


def _require_history_kept(folder: Path, record: Record) -> None:
    dates = pd.Series()
    with suppress(InputError):  # No report is there, or none that can be read.
        dates = read_record(folder).history["date"]
    if len(dates) > 1 and not dates.isin(record.history["date"]).all():
        raise InputError(
            f"The report in {folder} has a history of {len(dates):,} nights, which this one would "
            "lose. Give that folder as `previous` (--previous), or write to another."
        )


def write_book_files(
    folder: Path, tables: Tables, record: Record, joint: Joint, seed: int, title: str
) -> None:
    """No file is replaced until all are written, and another writer waits, so books never mix."""
    page, source = _page(tables, joint, seed, title), tables["risk_summary"].at[0, "file"]
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / PAGE), ExitStack() as together:
        _require_history_kept(folder, record)
        scratch = {name: together.enter_context(atomic_path(folder / name)) for name in FILES}
        write_workbook(scratch[WORKBOOK], _sheets(tables))
        for name, table in tables.items():
            write_table(scratch[f"{name}.csv"], table, source)
        write_record(scratch[RECORD_FILE], record)
        write_text(scratch[PAGE], page)
