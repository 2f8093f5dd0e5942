"""Rewrite the replication's results in the docs and the README.

    update.py PAPER_RUN

Only text between `<!-- name -->` and `<!-- end -->` is replaced.
"""

import re
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from PIL import Image

from mhngarch.output.labels import CAUSES
from mhngarch.report import explanation
from mhngarch.report.claims import claims_by_cause
from mhngarch.report.findings import findings_by_section
from mhngarch.stored.tables import read_table

DOCS = Path(__file__).resolve().parent
FIGURES = ("costs", "reconstruction", "sensitivity_a")
Tables = dict[str, pd.DataFrame]


def markdown(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(header)
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(s, 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        for s in sentences
    )


def folded_claims(scorecard: pd.DataFrame) -> str:
    # How each claim is tested, and by how much it misses, is left to the run's report.
    details = r"Tested as: .*?|The gap is .*?|\d of 2 within .*?"
    reasons = scorecard["reason"].str.replace(rf"({details})\.( |$)", "", regex=True)
    reasons = reasons.str.replace(r"; mean gap .*?(?=\.( |$))", "", regex=True).str.strip()
    scorecard, parts = scorecard.assign(reason=reasons), []
    for cause, section in claims_by_cause(scorecard).items():
        parts.append(f"<details><summary><b>{section.title}</b> ({len(section.rows)})</summary>")
        parts.append(CAUSES[cause][1])
        parts.append(markdown(section.rows, section.rows.to_numpy()))
        parts += [f"**Note {number}.** {text}" for number, text in section.notes.items()]
        parts.append("</details>")
    return "\n\n".join(parts)


def blocks(paper: Tables) -> dict[str, str]:
    found = findings_by_section(paper)
    leads = ["**{}.** {}".format(*text.split(". ", 1)) for text in explanation.lead_findings(paper)]
    costs = explanation.costs_overview(paper["costs"])
    steps = explanation.likelihood_steps(paper["reconstruction_likelihood"]).round(1).astype(str)
    return {
        "headline": bullets(leads),
        "costs": markdown(costs, costs.to_numpy()),
        "likelihood_steps": markdown(steps, steps.to_numpy()),
        "fragile": bullets(explanation.exhibit_remarks(paper, "wel")),
        "verdicts": bullets(found["Scorecard"][:-1]),
        "findings": bullets([*found["Diagnostics"], *found["Allocation"]]),
        "scorecard": folded_claims(paper["scorecard"]),
    }


def rewrite(text_of: dict[str, str]) -> None:
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        page.write_text(
            re.sub(
                rf"(?s)<!-- ({'|'.join(text_of)}) -->\n.*?<!-- end -->",
                lambda match: f"<!-- {match[1]} -->\n{text_of[match[1]]}\n<!-- end -->",
                page.read_text(),
            )
        )


def copy_figures(run: Path, names: Iterable[str]) -> None:
    (DOCS / "figures").mkdir(exist_ok=True)
    for name in names:
        with Image.open(run / "figures" / f"{name}.png") as image:
            small = image.convert("RGB").resize(
                (image.width * 2 // 3, image.height * 2 // 3), Image.Resampling.LANCZOS
            )
            small.save(DOCS / "figures" / f"{name}.png", optimize=True)


def main(run: Path) -> None:
    paths = [*run.glob("tables/*.csv"), *run.glob("tables/paper/*.csv")]
    paths = [path for path in paths if not path.stem.startswith("backtest")]
    tables = {path.stem: read_table(path) for path in paths}
    if "paper_comparison" not in tables:
        sys.exit(f"{run} is not a finished run on the paper's data.")
    rewrite(blocks(tables))
    copy_figures(run, FIGURES)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
