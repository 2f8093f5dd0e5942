"""What a risk report's page shows: the figures that lead it, and its sections in order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mhngarch.book.yesterday import STAND_INS
from mhngarch.output.notes import counted
from mhngarch.report import desk
from mhngarch.report.positions import (
    INSTANT,
    headline,
    in_money,
    money,
    part_findings,
    position_views,
    stress_findings,
)
from mhngarch.report.units import Tables
from mhngarch.report.views import View

ORDER = tuple(
    f"risk_{name}"
    for name in (
        *("summary", "horizons", "left_out", "limits", "trade", "change", "gains", "history"),
        *("underlyings", "groups", "currencies", "scenarios", "ladder", "worst", "positions"),
        *("columns", "notes"),
    )
)
_YES_OR_NO = {True: "yes", False: "no"}
_OTHER = (
    " Other is what the same paths and today's model do not reproduce: a new fit, another seed, or "
    "the simulation's error where the two books hold different assets."
)


@dataclass(frozen=True)
class Tile:
    """One of the leading figures, with lines of small print."""

    label: str
    figure: str
    details: tuple[str, ...] = ()


def _share(amount: float, whole: pd.Series, places: int) -> tuple[str, ...]:
    return () if pd.isna(whole["nav"]) else (f"{amount / whole['nav']:z.{places}%} of NAV",)


def _risk_tiles(horizons: pd.DataFrame, whole: pd.Series) -> Iterator[Tile]:
    for _, row in horizons.iterrows():
        for name in ("VaR", "ES_975"):
            details = _share(row[name], whole, 2)
            if pd.notna(change := row[f"{name}_change"]):
                details += (f"{desk.signed(change)} since {whole['previous_date']:%b %d}",)
            measure = desk.measure_name(name, "", whole["level"])
            yield Tile(
                f"{measure}, {counted(int(row['horizon']), 'day')}", money(row[name]), details
            )


def _exposure_tiles(whole: pd.Series) -> Iterator[Tile]:
    for name in ("long", "short", "net"):
        cash = (f"with {money(whole['cash'])} of cash",) if name == "net" and whole["cash"] else ()
        yield Tile(name.capitalize(), money(whole[name]), _share(whole[name], whole, 0) + cash)
    beta = "n/a" if pd.isna(whole["beta"]) else f"{whole['beta']:z.2f}"
    base = "on the net value" if pd.isna(whole["nav"]) else "on NAV"
    like = f"as {money(whole['index_delta'])} of the index"
    yield Tile(f"Beta to {whole['ticker']}", beta, (base, like))
    units = {"delta": "of the underlyings", "gamma": "for a rise of 1%", "vega": "a point"}
    for name, unit in (units | {"theta": "a trading day"}).items():
        yield Tile(name.capitalize(), money(whole[name]), (unit,))


def _limit_rows(limits: pd.DataFrame, whole: pd.Series) -> pd.DataFrame:
    rows = limits.assign(
        what=[desk.limit_name(row, whole["level"]) for row in limits.itertuples()],
        used=limits["used"].round(2),
        status=limits["breached"].map({True: "breached", False: ""}),
    )
    headings = {"what": "Limit on", "value": "Now", "limit": "Limit", "used": "Used (%)"}
    if limits["value_after"].notna().any():
        headings |= {"value_after": "After the trades"}
        rows["status"] = rows["status"].mask(
            limits["breached"] & ~limits["breached_after"], "breached, until the trades"
        )
        rows["status"] = rows["status"].mask(
            ~limits["breached"] & limits["breached_after"], "the trades would breach it"
        )
    rows = rows.sort_values(["breached", "used"], ascending=False)
    return in_money(rows, headings | {"status": "Flags"}, whole["ES_975"])


def _desk_views(tables: Tables, whole: pd.Series) -> Iterator[View]:
    scale, days = whole["ES_975"], counted(int(whole["horizon"]), "trading day")
    if len(rows := tables["risk_limits"]):
        note = (
            f"VaR and ES are over {days}; a group's or an underlying's are as if nothing else were "
            "held. Net, delta and vega are limited in both directions."
        )
        yield View("", "Limits", "risk_limits", note, _limit_rows(rows, whole))
    if len(rows := tables["risk_trade"]):
        names = [desk.measure_name(r.measure, r.name, whole["level"]) for r in rows.itertuples()]
        headings = {"what": "Figure", "before": "Now", "after": "After", "change": "Change"}
        note = (
            "Both books are valued on the same paths. The trades are made at today's marks, and "
            "cash changes only if the list has a row for it."
        )
        yield View(
            "", "What if", "risk_trade", note, in_money(rows.assign(what=names), headings, scale)
        )
    if len(rows := tables["risk_currencies"]):
        headings = {"currency": "Currency", "series": "Series", "value": "Net value"}
        headings |= {"VaR": "Part of VaR", "ES_975": "Part of 97.5% ES"}
        note = (
            "The part of the book's risk that comes from each exchange rate. The rest is prices'."
        )
        yield View("", "By currency", "risk_currencies", note, in_money(rows, headings, scale))
    if len(rows := tables["risk_scenarios"].sort_values("gain")):
        headings = {"name": "Scenario", "gain": "Gain"}
        headings |= {} if pd.isna(whole["nav"]) else {"of_nav": "Of NAV (%)"}
        note = f"{INSTANT} Points of volatility that a scenario names take the place of that."
        rows = in_money(rows, headings | {"note": "Moves"}, scale)
        yield View("", "Scenarios", "risk_scenarios", note, rows)
    if len(rows := tables["risk_columns"]):
        read = rows["read_as"].str.replace("_", " ").replace("", "(ignored)")
        rows = pd.DataFrame({"Column": rows["name"], "Read as": read})
        note = "To have a column read otherwise, name it with --columns."
        yield View("", "How the file was read", "risk_columns", note, rows)


def _night_views(tables: Tables, whole: pd.Series) -> Iterator[View]:
    if (change := tables["risk_change"]).empty:
        return
    scale, gains, history = whole["ES_975"], tables["risk_gains"], tables["risk_history"]
    note = (
        "The previous book is given today's prices and date, then today's implied and forecast "
        "volatilities, then today's correlation, and last the trades, all on the same paths."
    )
    note += _OTHER if (change["cause"] == "other").any() else ""
    rows = change.assign(cause=change["cause"].str.capitalize())
    rows = in_money(rows, {"cause": "Cause", "VaR": "Change in VaR"}, scale)
    yield View("", "Why the VaR changed", "risk_change", note, rows)
    headings = {"name": "Holding", "gain": "Gain", "quantity": "Quantity"}
    headings |= {"previous_value": "Previous value", "mark": "Marked at"}
    note = "The previous book, held unchanged, without interest, fees or cash dividends."
    for mark in gains["mark"][gains["mark"].isin(STAND_INS)].unique():
        note += f" Where the mark is “{mark}”, {STAND_INS[mark]} stands in."
    rows = in_money(gains.sort_values("gain", key=abs, ascending=False), headings, scale)
    yield View("", "The previous book's gain", "risk_gains", note, rows)
    rows = history.assign(
        date=history["date"].dt.strftime("%Y-%m-%d"), breached=history["breached"].map(_YES_OR_NO)
    )
    headings = {"date": "Date", "gain": "Gain", "previous_VaR": "Previous VaR"}
    headings |= {"breached": "Breached", "VaR": "New VaR", "net": "Net value"}
    note = (
        "Each gain is that of the night before's book, against its one-day VaR. Basel's zones were "
        "drawn for 250 days, and follow the same probabilities for fewer."
    )
    yield View("", "History", "risk_history", note, in_money(rows[::-1], headings, scale))


def contents(tables: Tables) -> dict[str, Any]:
    """The page's `alerts`, `tiles` and `findings`, its `views`, and the sentences `above` each."""
    whole = tables["risk_summary"].iloc[0]
    limits, gain = list(desk.limit_findings(tables, whole)), list(desk.gain_findings(tables, whole))
    is_over, is_breach = tables["risk_limits"]["breached"].any(), whole[["breached"]].any()
    views = [*position_views(tables), *_desk_views(tables, whole), *_night_views(tables, whole)]
    return {
        "alerts": (limits if is_over else []) + (gain if is_breach else []),
        "tiles": [list(_risk_tiles(tables["risk_horizons"], whole)), list(_exposure_tiles(whole))],
        "findings": [
            headline(whole)[0],
            *([] if is_breach else gain),
            *desk.change_findings(tables),
            *([] if is_over else limits),
        ],
        "views": sorted(views, key=lambda view: ORDER.index(view.source)),
        "above": {
            "risk_trade": list(desk.trade_findings(tables, whole)),
            "risk_history": list(desk.light_findings(whole)),
            "risk_underlyings": list(part_findings(tables)),
            "risk_currencies": list(desk.currency_findings(tables)),
            "risk_ladder": list(stress_findings(tables))[:1],
        },
    }
