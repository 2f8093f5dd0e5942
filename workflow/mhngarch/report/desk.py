"""Sentences on a book's limits, trades, scenarios and previous night."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from mhngarch.backtesting.statistics import RECENT_DAYS, traffic_light
from mhngarch.output.notes import counted, listing
from mhngarch.report.positions import (
    book_heading,
    gains_or_loses,
    headline,
    left_out_findings,
    money,
    of_nav,
    part_findings,
    risk_sentence,
    stress_findings,
)
from mhngarch.report.units import Tables


def signed(amount: float) -> str:
    """An amount of money with its sign, as a change is written."""
    return f"+{money(amount)}" if amount >= 0.005 else money(amount)


def measure_name(measure: str, scenario: str, level: float) -> str:
    """A measure of the tables of limits and trades, in words."""
    words = {"VaR": f"{100 * level:g}% VaR", "ES": f"{100 * level:g}% ES", "ES_975": "97.5% ES"}
    return f"Loss in {scenario}" if measure == "loss" else words.get(measure, measure.capitalize())


def limit_name(limit: Any, level: float) -> str:
    """What a row of the limits' table limits, such as "Delta of KO"."""
    name = measure_name(limit.measure, limit.name, level)
    if limit.group:
        return f"{name} of the group {limit.group}"
    return f"{name} of {limit.ticker}" if limit.ticker else name


def last_night(history: pd.DataFrame) -> dict[str, Any]:
    """The summary's figures from the history: the last gain, and Basel's light on the last year."""
    last, recent = history.iloc[-1], history.tail(RECENT_DAYS)
    judged = recent["breached"][recent["level"] == last["level"]].dropna().to_numpy(bool)
    return {
        "previous_date": history["date"].shift().iloc[-1],
        "gain": last["gain"],
        "breached": last["breached"],
        "days_judged": len(judged),
        "breaches": judged.sum(),
        "traffic_light": traffic_light(judged, 1 - last["level"]) if len(judged) else "",
    }


def _over(limits: pd.DataFrame, level: float, column: str) -> str:
    named = [
        f"{limit_name(row, level)}, {money(getattr(row, column))} against {money(row.limit)}"
        for row in limits.itertuples()
    ]
    return "; ".join(named)


def limit_findings(tables: Tables, whole: pd.Series) -> Iterator[str]:
    """Yield the limits that are breached, or that none is."""
    limits = tables["risk_limits"]
    if len(breached := limits[limits["breached"]]):
        over = _over(breached, whole["level"], "value")
        yield f"{counted(len(breached), 'limit')} breached: {over}."
    elif len(limits):
        yield f"The book is within its {counted(len(limits), 'limit')}."


def trade_findings(tables: Tables, whole: pd.Series) -> Iterator[str]:
    """Yield what the trades would change, and which limits they would breach or restore."""
    if tables["risk_trade"].empty:
        return
    rows, limits = tables["risk_trade"].set_index("measure"), tables["risk_limits"]
    var, es, delta, vega = (rows.loc[name] for name in ("VaR", "ES_975", "delta", "vega"))
    yield (
        f"The trades would change the VaR by {signed(var['change'])} to {money(var['after'])}, the "
        f"97.5% ES by {signed(es['change'])} to {money(es['after'])}, delta by "
        f"{signed(delta['change'])} and vega by {signed(vega['change'])}."
    )
    if len(over := limits[limits["breached_after"]]):
        yield (
            f"After them, these limits are breached: {_over(over, whole['level'], 'value_after')}."
        )
    elif len(limits):
        yield "After them, no limit is breached."


def change_findings(tables: Tables) -> Iterator[str]:
    """Yield the change in the VaR since the previous report, by cause."""
    if len(change := tables["risk_change"]):
        amounts = change["VaR"].round(0 if change["VaR"].abs().max() >= 100 else 2)
        pairs = zip(change["cause"], amounts, strict=True)
        parts = ", ".join(f"{cause} {amount:+z,.12g}" for cause, amount in pairs)
        yield f"The VaR changed by {signed(change['VaR'].sum())}: {parts}."


def scenario_findings(tables: Tables) -> Iterator[str]:
    """Yield the book's gain in the named scenarios, the worst first."""
    if len(rows := tables["risk_scenarios"].sort_values("gain")):
        gains = [f"{gains_or_loses(row.gain)} in {row.name}" for row in rows.itertuples()]
        yield f"In the desk's scenarios the book {listing(gains, 5)}."


def currency_findings(tables: Tables) -> Iterator[str]:
    """Yield the exchange rates' part of the risk."""
    if len(rows := tables["risk_currencies"]):
        yield (
            f"The exchange rates of {listing(rows['currency'].tolist())} account for "
            f"{money(rows['VaR'].sum())} of the VaR and {money(rows['ES_975'].sum())} of the "
            "97.5% ES."
        )


def review_findings(tables: Tables, whole: pd.Series) -> Iterator[str]:
    """Yield the findings that need neither the history nor another horizon."""
    yield from limit_findings(tables, whole)
    yield from change_findings(tables)
    yield from trade_findings(tables, whole)
    yield from scenario_findings(tables)
    yield from currency_findings(tables)


def horizon_findings(tables: Tables, whole: pd.Series) -> Iterator[str]:
    """Yield the VaR and ES over the horizons other than the summary's."""
    for _, row in tables["risk_horizons"].iterrows():
        if row["horizon"] != whole["horizon"]:
            yield risk_sentence(pd.concat([row, whole[["level", "nav"]]]))


def gain_findings(tables: Tables, whole: pd.Series) -> Iterator[str]:
    """Yield what the previous book gained, and whether that breached its VaR."""
    if pd.isna(whole["gain"]):
        return
    gain, last = whole["gain"], tables["risk_history"].iloc[-1]
    verdict = ""
    if pd.notna(last["breached"]):
        verb = "which breached" if last["breached"] else "within"
        verdict = f", {verb} its one-day VaR of {money(last['previous_VaR'])}"
    yield (
        f"The book of {whole['previous_date']:%Y-%m-%d} has since "
        f"{'lost' if gain < 0 else 'gained'} "
        f"{money(abs(gain))}{of_nav([abs(gain)], whole)}{verdict}."
    )


def light_findings(whole: pd.Series) -> Iterator[str]:
    """Yield the count of breaches, and Basel's light."""
    if days := int(whole["days_judged"]):
        yield (
            f"The VaR was breached on {whole['breaches']} of the last {counted(days, 'day')}, "
            f"where {(1 - whole['level']) * days:.2g} are expected. Basel's light is "
            f"{whole['traffic_light']}."
        )


def report_lines(tables: Tables, title: str) -> Iterator[str]:
    """Yield a whole report as the command prints it."""
    whole = tables["risk_summary"].iloc[0]
    risk, values = headline(whole)
    yield f"{book_heading(whole, title)}."
    yield from left_out_findings(tables)
    yield from (risk, *horizon_findings(tables, whole), values)
    yield from gain_findings(tables, whole)
    yield from light_findings(whole)
    yield from review_findings(tables, whole)
    yield from part_findings(tables)
    yield from stress_findings(tables)
    yield from tables["risk_notes"].query("kind == 'no_earnings'")["message"]
