"""What report.html holds: the paper's exhibits with their claims, and then what we add."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mhngarch.output.labels import CAUSES
from mhngarch.report import claims
from mhngarch.report.contents import Tables, all_findings, all_views, sections
from mhngarch.report.exhibits import (
    APPENDIX,
    COMPANIONS,
    LATEX_TABLES,
    MAIN,
    Exhibit,
    numbered_pages,
)
from mhngarch.report.explanation import exhibit_remarks
from mhngarch.report.views import View

# The exhibit that each of these tables goes under.
_EXHIBIT_OF_TABLE = {
    **dict.fromkeys(("table1_comparison", "printed_parameters", "parameters"), "table1"),
    **dict.fromkeys(("baseline_parameters", "paper_comparison"), "table1"),
    **dict.fromkeys(("reconstruction", "reconstruction_likelihood"), "reconstruction"),
    "costs": "costs",
    "options": "call_surface",
    "allocation": "wealth",
    "wel": "wel",
    "sensitivity_rmss": "sensitivity_rmss",
    "sensitivity_differences": "sensitivity_rmss",
}


@dataclass(frozen=True)
class Shown:
    """An exhibit of the paper with this run's figures, claims and tables for it.

    The first `open_views` tables are shown at once. `file` is its PDF or LaTeX in paper/, if any.
    """

    exhibit: Exhibit
    figures: list[dict[str, Any]]
    claims: list[claims.ClaimSection]
    views: list[View]
    open_views: int
    file: str
    remarks: Sequence[str] = ()


def _numbered(exhibit: Exhibit, figures: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The exhibit's pages of our figure, linked to their copies in paper/."""
    figure = figures.get(exhibit.name, {"pages": []})
    stems = numbered_pages(exhibit, len(figure["pages"]))
    pages = [figure["pages"][page] | {"stem": f"paper/{stem}"} for page, stem in stems.items()]
    if not pages:
        return []
    # The appendix is all open. Only a figure's first exhibit carries its anchor and caption.
    later = {"name": f"{exhibit.name}-others", "text": ""} if min(stems) else {}
    return [figure | {"pages": pages, "open": exhibit in APPENDIX} | later]


def _views(tables: Tables, gamma: float) -> list[View]:
    """All the tables to show, starting with Table 1."""
    beside = {}
    if "table1_comparison" in tables:
        beside = claims.table_one_beside(tables["table1_comparison"])
    compared = [View("Estimates", t, "table1_comparison", "", rows) for t, rows in beside.items()]
    # The paper's Table 1 comes before our other estimates.
    others = sorted(all_views(tables, gamma), key=lambda view: not view.title.startswith("Table 1"))
    return compared + others


def replication(tables: Tables, figures: Mapping[str, Any], gamma: float) -> dict[str, Any]:
    """The variables of the template paper.html: the verdict, the exhibits and our additions.

    `figures` maps each figure's name to its title, section and pages.
    """
    is_judged = "verdicts" in figures
    groups = claims.claims_by_artifact(tables["scorecard"]) if is_judged else {}
    views, exhibits, placed = _views(tables, gamma), [], {"verdicts"}
    for exhibit in (*MAIN, *APPENDIX):
        # A figure may serve two exhibits. Its tables and claims go under the first.
        name, is_first = exhibit.name, exhibit.name not in placed
        if name == "reconstruction" and name not in tables:
            continue
        own_figures = _numbered(exhibit, figures)
        file = f"{own_figures[0]['pages'][0]['stem']}.pdf" if own_figures else ""
        if name in LATEX_TABLES and not file and (name != "table1" or "parameters" in tables):
            file = f"paper/{LATEX_TABLES[name]}.tex"
        names = [name, *([COMPANIONS[name].name] if name in COMPANIONS else [])] * is_first
        own_figures += [figures[other] for other in names[1:] if other in figures]
        own_views = [view for view in views if _EXHIBIT_OF_TABLE.get(view.source) in names]
        own_claims = [groups.pop(key) for key in names if key in groups]
        opened = {"table1": 2, "sensitivity_rmss": 1, "costs": 1, "reconstruction": 1}.get(name, 0)
        remarks = exhibit_remarks(tables, name) if is_first and own_figures else []
        exhibits.append(Shown(exhibit, own_figures, own_claims, own_views, opened, file, remarks))
        placed.update(names)
    other_figures = {name: own["section"] for name, own in figures.items() if name not in placed}
    other_views = [view for view in views if view.source not in _EXHIBIT_OF_TABLE]
    additions, found = sections(tables, other_figures, gamma, other_views), all_findings(tables)
    return {
        "main": [shown for shown in exhibits if shown.exhibit in MAIN],
        "appendix": [shown for shown in exhibits if shown.exhibit in APPENDIX],
        "findings": [text.partition(". ") for text in found.get("Findings", [])],
        "causes": CAUSES,
        "by_cause": claims.claims_by_cause(tables["scorecard"]) if is_judged else {},
        "other_claims": list(groups.values()),
        "verdict": found.get("Scorecard", []),
        "preamble": claims.preamble(tables["scorecard"]) if is_judged else [],
        "is_printed": "printed_parameters" in tables,
        # The scorecard's findings are the verdict, which is above.
        "sections": [replace(s, findings=[]) if s.title == "Scorecard" else s for s in additions],
    }
