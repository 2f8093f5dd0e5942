"""What the terminal says when a run has finished."""

import csv
import re
import shutil
import sys
import textwrap
from pathlib import Path

from mhngarch.output.notes import counted
from mhngarch.output.text import from_csv_text, terminal_text
from mhngarch.run.parts import PAGES

_MOST_WARNINGS = 10


def closing_summary(out: Path, only: str | None = None) -> str:
    """The findings, the serious warnings and the pages' paths, of the run or `only` one part."""
    lines, tables = [], out / "tables" / (only or "")
    if findings := _rows(tables / "findings.csv"):
        lines += ["", "Findings", *(_item(row["message"]) for row in findings)]
    warnings = _rows(tables / "warnings.csv")
    serious = [row for row in warnings if row.get("severity") == "serious"]
    if serious:
        lines += ["", "Serious warnings", *map(_warning, serious[:_MOST_WARNINGS])]
    unshown = {
        "more serious warning": len(serious[_MOST_WARNINGS:]),
        "caution": sum(row.get("severity") == "caution" for row in warnings),
    }
    lines.append("")
    if counts := [counted(number, noun) for noun, number in unshown.items() if number]:
        lines.append(f"The report lists {' and '.join(counts)}.")
    for part, label in (("paper", "Report"), ("outlook", "Outlook")):
        page = out / PAGES[part]
        if only == part or (not only and (part == "paper" or page.exists())):
            lines.append(f"{label}: {terminal_text(str(page))}")
    text = "\n".join(lines)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _rows(table: Path) -> list[dict[str, str]]:
    if not table.exists():
        return []
    with table.open(encoding="utf-8", newline="") as file:
        return [
            {key: from_csv_text(cell) for key, cell in row.items()} for row in csv.DictReader(file)
        ]


def _warning(row: dict[str, str]) -> str:
    ticker, message = row["ticker"], row["message"]
    named = not ticker or re.search(rf"(?<!\w){re.escape(ticker)}(?!\w)", message)
    return _item(message if named else f"{ticker}: {message}")


def _item(message: str) -> str:
    """Wrapped on a terminal; in a log it stays one line, for `grep`."""
    text = terminal_text(message)
    if not sys.stdout.isatty():
        return f"- {text}"
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(
        text, max(width, 20), initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
    )
