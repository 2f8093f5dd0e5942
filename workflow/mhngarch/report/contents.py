"""Sort a run's findings, figures and tables into the sections of a page."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mhngarch.report import backtest, book, calibration, portfolio, positions
from mhngarch.report.explanation import explanation_views, lead_findings
from mhngarch.report.findings import findings_by_section
from mhngarch.report.own_model import own_model_findings, own_model_views
from mhngarch.report.units import Tables
from mhngarch.report.views import View, today_view, views

# The figures that each section shows at once. It folds its others away.
# The outlook has these sections in this order, and so has what report.html adds to the paper.
SECTIONS = {
    "Findings": (),
    "Scorecard": ("verdicts", "paper_loadings"),
    "Today": (),
    "Your model": (),
    "Positions": ("positions",),
    "Holdings": ("book",),
    "Portfolio": ("portfolio",),
    "Volatility": ("volatility_ngarch", "volatility_annual"),
    "Options": ("smiles_ngarch", "smiles", "implied_vol_surface_nig"),
    "Calibration": ("market_smiles", "term_structure"),
    "Frontiers": ("markowitz",),
    "Allocation": ("wealth", "wel_portfolio"),
    "Backtest": ("backtest_wealth", "backtest_risk"),
    "Estimates": (),
    "Diagnostics": ("qq",),
}
# How many of a section's tables are shown at once; by default none.
_OPEN_TABLES = {
    "Today": 1,
    "Your model": 2,
    "Positions": 5,
    "Holdings": 1,
    "Calibration": 3,
    "Portfolio": 2,
    "Backtest": 2,
    "Estimates": 1,
}


@dataclass(frozen=True)
class Section:
    """One section of a page: its sentences, the names of its figures, and its tables.

    `figures` and the first `open_views` tables are shown at once. The rest are folded away.
    """

    title: str
    findings: list[str]
    figures: list[str]
    folded_figures: list[str]
    views: list[View]
    open_views: int


def outlook_rows(tables: Tables, forecast_variance: str) -> dict[str, pd.DataFrame]:
    """The tables, without the estimates of models that the outlook does not use."""
    used = ["ngarch", "affine"] if forecast_variance == "hn" else ["ngarch"]
    parameters = tables["parameters"]
    return {**tables, "parameters": parameters[parameters["specification"].isin(used)]}


def all_findings(tables: Tables) -> dict[str, list[str]]:
    """All the findings, as sentences by section. `tables` may be a whole run's or one part's."""
    found = findings_by_section(tables) | {
        "Findings": lead_findings(tables),
        "Your model": list(own_model_findings(tables)),
        "Calibration": list(calibration.calibration_findings(tables)),
        "Positions": list(positions.position_findings(tables)),
        "Holdings": list(book.book_findings(tables)),
        "Portfolio": list(portfolio.portfolio_findings(tables)) if "portfolio" in tables else [],
    }
    if "backtest_risk" in tables:
        found["Backtest"][1:1] = backtest.hard_day_findings(tables)
        found["Backtest"] += [*portfolio.wel_findings(tables), *portfolio.risk_findings(tables)]
        found["Backtest"][:0] = portfolio.strategy_findings(tables)
    return {title: found[title] for title in SECTIONS if found.get(title)}


def all_views(tables: Tables, gamma: float) -> list[View]:
    """All the tables to show, except empty ones. `tables` may be a whole run's or one part's."""
    shown = [*views(tables, gamma), *explanation_views(tables), *own_model_views(tables)]
    if "overview" in tables:
        shown += [today_view(tables), *portfolio.portfolio_views(tables)]
    shown += positions.position_views(tables)
    shown += [*book.book_views(tables), *calibration.calibration_views(tables)]
    if "backtest_risk" in tables:
        shown += [*backtest.your_book_views(tables["backtest_risk"]), *portfolio.risk_views(tables)]
    shown += backtest.hard_day_views(tables)
    return [view for view in shown if len(view.rows)]


def sections(
    tables: Tables, figures: Mapping[str, str], gamma: float, shown: list[View] | None = None
) -> list[Section]:
    """The page's sections in order, without those that have no figure and no table.

    `figures` maps each figure's name to its section. `shown` has the tables to place; by default,
    `all_views` at the risk aversion `gamma`.
    """
    shown = all_views(tables, gamma) if shown is None else shown
    found, result = all_findings(tables), []
    for title, first in SECTIONS.items():
        own = [name for name, section in figures.items() if section == title]
        own_views = [view for view in shown if view.section == title]
        if own or own_views:
            opened, folded = [n for n in first if n in own], [n for n in own if n not in first]
            findings, open_views = found.get(title, []), _OPEN_TABLES.get(title, 0)
            result.append(Section(title, findings, opened, folded, own_views, open_views))
    return result
