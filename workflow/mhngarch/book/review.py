"""A night's work on a marked book: its risk, the desk's limits, any trades, and yesterday."""

from dataclasses import dataclass, replace

import pandas as pd

from mhngarch.book import desk as settings
from mhngarch.book.desk import Desk
from mhngarch.book.marks import MarkedBook
from mhngarch.book.nights import NO_RECORD, Record
from mhngarch.book.risk import (
    WHOLE,
    RiskTables,
    Simulation,
    batch_size,
    path_gains,
    risk_tables,
    tail_figures,
)
from mhngarch.book.what_if import traded
from mhngarch.book.yesterday import Yesterday, covered_notes, since
from mhngarch.model.joint import Joint
from mhngarch.output.notes import Note

# A report gives the risk over these numbers of trading days, and over the one that was asked for.
HORIZONS = (1, 10)
_RISKS = ["VaR", "ES", "ES_975"]


@dataclass(frozen=True)
class Review:
    """What a report adds to a book's risk; see `BookRisk`. `past` is the record before its day."""

    limits: pd.DataFrame
    scenarios: pd.DataFrame
    trade: pd.DataFrame
    yesterday: Yesterday | None
    past: Record
    notes: list[Note]


def _described(terms: dict) -> str:
    """A scenario in a few words."""
    words = [f"{name} {100 * move:+g}%" for name, move in terms.get("shocks", {}).items()]
    if "start" in terms:
        words.append(f"{terms['start']:%Y-%m-%d} to {terms['end']:%Y-%m-%d} replayed")
    volatilities = terms.get("vol_shocks", {}).items()
    return ", ".join(words + [f"{name} vol {100 * x:+g} points" for name, x in volatilities])


def _scenario_table(desk: Desk, gains: dict[str, pd.Series]) -> pd.DataFrame:
    rows = [(n, _described(dict(desk.scenarios[n])), own.sum() + 0) for n, own in gains.items()]
    table = pd.DataFrame(rows, columns=["name", "note", "gain"]).astype({"gain": float})
    return table.assign(of_nav=table["gain"] / desk.nav).set_index("name")


def plain_review() -> Review:
    """The review of a book without settings, trades or an earlier report."""
    tables = settings.limit_table(Desk(), {}, {}), _scenario_table(Desk(), {})
    return Review(*tables, settings.trade_table({}, {}), None, NO_RECORD, [])


def reviewed(
    book: MarkedBook,
    run: Simulation,
    desk: Desk,
    trades: MarkedBook | None = None,
    previous: Record = NO_RECORD,
    joint: Joint | None = None,
) -> tuple[RiskTables, Review]:
    """Simulate the book's risk and review it. `joint` is as for `risk_tables`."""
    desk, notes = desk.spelled_for(book)
    notes += covered_notes(previous, book) if previous.nights else []
    scenarios, scenario_notes = settings.scenario_gains(book, desk)
    risk = risk_tables(book, run, joint, desk.nav, desk.parts)
    now, later = settings.figures_now(book, risk.gains, scenarios, run.level), {}
    if trades:
        after, trade_notes = traded(book, trades)
        gains_after, _ = settings.scenario_gains(after, desk)
        later = settings.figures_after(book, after, risk.gains, gains_after, run)
        notes += trade_notes
    past = previous.before(book.today.date)
    yesterday = since(past.nights[-1], book, risk.gains[WHOLE], run) if past.nights else None
    review = Review(
        settings.limit_table(desk, now, later),
        _scenario_table(desk, scenarios),
        settings.trade_table(now[WHOLE], later.get(WHOLE, {})),
        yesterday,
        past,
        notes + scenario_notes + (yesterday.notes if yesterday else []),
    )
    return risk, review


def horizon_table(
    book: MarkedBook, run: Simulation, summary: pd.Series, past: Record
) -> pd.DataFrame:
    """The VaR and ES by horizon, their shares of the NAV, and their change since the last night."""
    rows = {run.horizon: summary[_RISKS].to_dict()}
    for horizon in (days for days in HORIZONS if days != run.horizon):
        gains = path_gains(book, replace(run, horizon=horizon), batch_size(book, horizon))
        rows[horizon] = tail_figures(gains[WHOLE], run.level)
    table = pd.DataFrame.from_dict(rows, orient="index").sort_index().rename_axis("horizon")
    for name in ("VaR", "ES_975"):
        earlier = [
            past.nights[-1].risk(name, run.level, days) if past.nights else float("nan")
            for days in table.index
        ]
        table[f"{name}_of_nav"] = table[name] / summary.get("nav", float("nan"))
        table[f"{name}_change"] = table[name] - earlier
    return table
