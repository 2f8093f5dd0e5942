"""Render report.html or outlook.html, as one file that needs no network."""

import base64
import io
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any

import jinja2
import pandas as pd
import yaml
from PIL import Image

from mhngarch.output.provenance import git_commit, versions
from mhngarch.report.claims import VERDICT_COLUMNS
from mhngarch.report.contents import sections
from mhngarch.report.replication import replication
from mhngarch.report.units import as_text

# File names are written in full, so that a change to a template makes its page stale.
_TEMPLATES = {"base": "page.html", "paper": "paper.html", "outlook": "outlook.html"}
# Beyond these, appendix pages are linked and tables are cut short, so that the page still opens.
_MOST_EMBEDDED_PAGES = 4
_MOST_ROWS = 600


def embedded(path: Path | IO[bytes]) -> dict[str, Any]:
    """A PNG as a data URL for an <img> tag, with its width and height in pixels.

    It is re-encoded as WebP, which takes about a quarter of the bytes.
    """
    buffer = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").save(buffer, "WEBP", quality=85, method=0)
        source = f"data:image/webp;base64,{base64.b64encode(buffer.getvalue()).decode()}"
        return {"source": source, "width": image.width, "height": image.height}


def _figure(name: str, described: Mapping[str, Any], caption: str, folder: Path) -> dict[str, Any]:
    """What the templates need to show a figure: its title, caption, section and pages."""
    title, _, text = caption.partition("\n\n")
    pages = []
    for number, tickers in enumerate(described["pages"]):
        stem = f"figures/appendix/{name}_{number:02d}" if number else f"figures/{name}"
        embed = number == 0 or len(described["pages"]) <= _MOST_EMBEDDED_PAGES
        image = embedded(folder / f"{stem}.png") if embed else None
        pages.append({"stem": stem, "tickers": tickers, "image": image})
    shown = {"name": name, "title": title.strip("*"), "text": text, "pages": pages}
    return shown | {"section": described["section"], "open": False}


def _columns(rows: pd.DataFrame, errors: pd.DataFrame | None = None) -> list[dict[str, Any]]:
    """Each column's heading, and its cells as text with any standard errors."""
    shown = rows.head(_MOST_ROWS)
    return [
        {
            "heading": heading,
            "numeric": column.dtype.kind in "fi",
            "cells": as_text(column, never_zero=errors is not None).tolist(),
            "errors": as_text(errors[heading], column, never_zero=True).tolist()
            if errors is not None and heading in errors
            else None,
        }
        for heading, column in shown.items()
    ]


def render(template: str, warnings: pd.DataFrame, **values: Any) -> str:
    """Fill a template of this folder that extends `base`, whose style and macros it then has.

    `warnings` has the columns kind, message and severity.
    """
    warnings = warnings.rename(columns=str.capitalize)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    shared = {
        "base": _TEMPLATES["base"],
        "links": {},
        "warnings": dict(list(warnings[["Kind", "Message"]].groupby(warnings["Severity"]))),
        "versions": versions(),
        "commit": git_commit(),
        "columns_of": _columns,
        "split_at_notes": re.compile(r"\bNote (\d+)\.").split,
        "verdict_columns": VERDICT_COLUMNS,
        "most_rows": _MOST_ROWS,
    }
    return environment.get_template(template).render(shared | values)


def render_report(
    tables: Mapping[str, pd.DataFrame],
    captions: Mapping[str, str],
    run: Mapping[str, Any],
    folder: Path,
    threads: int = 1,
) -> str:
    """The HTML of report.html or outlook.html, with the figures in the run's `folder` embedded.

    `run` has the config, the manifest, the data's description and each figure's pages. Its `part`
    is "paper" (the default) or "outlook", and its `links` say where the tables' files are.
    """
    with ThreadPoolExecutor(threads) as pool:
        plans = run["figures"]
        made = pool.map(lambda name: _figure(name, plans[name], captions[name], folder), plans)
        figures = dict(zip(plans, made, strict=True))
    part, gamma = run.get("part", "paper"), run["config"]["gamma"]
    if part == "paper":
        contents = replication(tables, figures, gamma)
    else:
        section_of = {name: figure["section"] for name, figure in figures.items()}
        contents = {"sections": sections(tables, section_of, gamma)}
    return render(
        _TEMPLATES[part],
        tables["warnings"],
        **contents,
        run=run,
        links=run.get("links", {}),
        figures=figures,
        config_text=yaml.safe_dump(
            run["config"], sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )
