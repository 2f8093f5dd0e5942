"""Findings and tables on a book of stocks and options, for the pages, the command and the API."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from mhngarch.output.notes import counted, listing
from mhngarch.report.units import Tables, headed
from mhngarch.report.views import View

_SECTION = "Positions"
_GREEKS = {"value": "Value", "delta": "Delta", "gamma": "Gamma", "vega": "Vega", "theta": "Theta"}
_AMOUNTS = (
    *(*_GREEKS, "VaR", "ES_975", "VaR_alone", "gain", "delta_gain", "net", "limit"),
    *("before", "after", "change", "value_after", "previous_value", "previous_VaR"),
)
# A table writes out numbers below `_LONGEST` in full, and larger ones in a larger unit.
_LONGEST, _UNITS = 1e7, ((1, ""), (1e3, " (thousands)"), (1e6, " (millions)"))
PARTS = (
    "The parts add up to the book's VaR and ES, and a hedge's are negative. Delta is the amount of "
    "the underlying with the same exposure, gamma its change for a rise of 1%, vega the gain from "
    "one point of implied volatility, and theta the gain as one trading day passes."
)
INSTANT = (
    "The move comes at once, and implied volatilities follow the model's variance. In a fall of "
    "several days the market's have risen up to three times as far: see docs/book.md."
)


def money(amount: float) -> str:
    """Format an amount of money: in whole units from 100 up, and with two decimals below that."""
    return f"{amount:z,.0f}" if abs(amount) >= 100 else f"{amount:z.2f}"


def in_money(rows: pd.DataFrame, headings: Mapping[str, str], scale: float) -> pd.DataFrame:
    """The `headed` table of `rows`, with its amounts of money scaled and rounded for reading.

    Large amounts are in thousands or millions. `scale` is a typical amount, such as the book's ES:
    two decimals are kept only if it is under 100 of the unit shown.
    """
    amounts = [name for name in headings if name in _AMOUNTS and name in rows]
    largest = np.abs(np.nan_to_num(rows[amounts].to_numpy(float))).max(initial=0)
    size, unit = next((pair for pair in _UNITS if largest < _LONGEST * pair[0]), _UNITS[-1])
    places = 0 if abs(scale) >= 100 * size else 2
    scaled = rows.assign(**{name: (rows[name] / size).round(places) for name in amounts})
    return headed(scaled, {n: text + unit * (n in amounts) for n, text in headings.items()})


def part_rows(rows: pd.DataFrame, whole: pd.Series, first: Mapping[str, str]) -> pd.DataFrame:
    """The table of value, greeks and risk of each part of a book, by the size of its ES.

    `whole` is the book's summary, and `first` has the headings of the leading columns.
    """
    ordered = rows.sort_values("ES_975", key=abs, ascending=False)
    headings = {**first, **_GREEKS, "VaR": f"{100 * whole['level']:g}% VaR", "ES_975": "97.5% ES"}
    headings |= {"VaR_share": "Share of VaR (%)", "VaR_alone": "VaR alone"}
    return in_money(ordered, headings, whole["ES_975"])


def of_nav(amounts: list[float], whole: pd.Series) -> str:
    """Such as " (1.20% and 1.35% of NAV)"; empty if the summary has no NAV."""
    if pd.isna(whole.get("nav")):
        return ""
    shares = [f"{amount / whole['nav']:z.2%}" for amount in amounts]
    return f" ({' and '.join(shares)} of NAV)"


def risk_sentence(risks: pd.Series) -> str:
    """The VaR and ES, from a level, a horizon, a nav and those figures."""
    level, days = f"{100 * risks['level']:g}%", counted(int(risks["horizon"]), "trading day")
    other = "" if risks["level"] == 0.975 else f" The {level} ES is {money(risks['ES'])}."
    return (
        f"Over {days}, the {level} VaR is {money(risks['VaR'])} and the 97.5% ES is "
        f"{money(risks['ES_975'])}{of_nav([risks['VaR'], risks['ES_975']], risks)}.{other}"
    )


def headline(whole: pd.Series) -> list[str]:
    """Two paragraphs from the book's summary: its VaR and ES, and its value and greeks."""
    beta = "" if pd.isna(whole.get("beta")) else f", with a beta of {whole['beta']:z.2f}"
    return [
        risk_sentence(whole),
        f"The book is worth {money(whole['net'])} net and {money(whole['gross'])} gross: "
        f"{money(whole['long'])} long and {money(-whole['short'])} short{beta}. Its delta is "
        f"{money(whole['delta'])}, its gamma {money(whole['gamma'])}, its vega "
        f"{money(whole['vega'])} and its theta {money(whole['theta'])}.",
    ]


def gains_or_loses(amount: float) -> str:
    """Such as "loses 1,200"."""
    return f"{'loses' if amount < 0 else 'gains'} {money(abs(amount))}"


def left_out_findings(tables: Tables) -> Iterator[str]:
    """Yield the holdings that could not be valued, with their values."""
    if len(left_out := tables["risk_left_out"]):
        pairs = zip(left_out["name"], left_out["value"], strict=True)
        named = [f"{name} ({'value unknown' if pd.isna(v) else money(v)})" for name, v in pairs]
        yield f"Left out of every figure, as they cannot be valued: {listing(named)}."


def part_findings(tables: Tables) -> Iterator[str]:
    """Yield the underlyings with the most risk."""
    if len(largest := tables["risk_underlyings"].query("ES_975 > 0").nlargest(3, "ES_975")):
        parts = ", ".join(f"{row.ticker} {money(row.ES_975)}" for row in largest.itertuples())
        yield f"The largest parts of the 97.5% ES: {parts}."


def stress_findings(tables: Tables) -> Iterator[str]:
    """Yield the gain if the index moves, and then that in the worst day and week."""
    gains = tables["risk_ladder"].set_index("index_move")["gain"]
    yield (
        f"If {tables['risk_summary'].at[0, 'ticker']} falls 10% at once the book "
        f"{gains_or_loses(gains[-0.1])}, and if it rises 10% it {gains_or_loses(gains[0.1])}."
    )
    for span, rows in tables["risk_worst"].groupby("span", sort=False):
        worst = rows.iloc[0]
        lacking = f" Beta times the index stood in for {worst['no_prices']}."
        yield (
            f"In the worst {span} of the model's history, to {pd.Timestamp(worst['end']):%Y-%m-%d}"
            f", it {gains_or_loses(worst['gain'])}.{lacking if worst['no_prices'] else ''}"
        )


def position_findings(tables: Tables) -> Iterator[str]:
    """Yield sentences on the book's risk and stress tests, if there are `risk_*` tables.

    Holdings that could not be valued are named first, since every figure leaves them out.
    """
    if "risk_summary" in tables:
        yield from left_out_findings(tables)
        yield from headline(tables["risk_summary"].iloc[0])
        yield from part_findings(tables)
        yield from stress_findings(tables)


def _stress_views(tables: Tables, whole: pd.Series) -> Iterator[View]:
    index, scale = {"index_move": "Index move (%)"}, whole["ES_975"]
    headings = index | {"gain": "Gain", "delta_gain": "Gain by delta alone"}
    note = f"The index is {whole['ticker']}, and the stocks follow by their covariance. {INSTANT}"
    rows = in_money(tables["risk_ladder"], headings, scale)
    yield View(_SECTION, "If the index moves", "risk_ladder", note, rows)
    worst = tables["risk_worst"]
    dates = {name: pd.to_datetime(worst[name]).dt.strftime("%Y-%m-%d") for name in ("start", "end")}
    headings = {"span": "Span", "start": "From the close of", "end": "To the close of"}
    headings |= index | {"gain": "Gain"}
    note = "Today's book under the returns of the model's own history, with no time passing."
    if worst["no_prices"].astype(bool).any():
        headings |= {"no_prices": "Without prices"}
        note += (
            " For a holding without prices then, today's beta times the index's return stood in."
        )
    rows = in_money(worst.assign(**dates), headings, scale)
    yield View(_SECTION, "The worst days and weeks", "risk_worst", note, rows)


def position_views(tables: Tables) -> Iterator[View]:
    """Yield the tables of the book's risk and stress tests, if there are `risk_*` tables."""
    if "risk_summary" not in tables:
        return
    whole, positions = tables["risk_summary"].iloc[0], tables["risk_positions"]
    if len(left_out := tables["risk_left_out"]):
        headings = {"name": "Holding", "quantity": "Quantity", "value": "Value", "reason": "Reason"}
        note = "No figure includes these. The values are the file's."
        yield View(_SECTION, "Left out", "risk_left_out", note, in_money(left_out, headings, 0))
    rows = part_rows(tables["risk_underlyings"], whole, {"ticker": "Underlying"})
    yield View(_SECTION, "By underlying", "risk_underlyings", PARTS, rows)
    first = {"name": "Holding"}
    if positions["group"].astype(bool).any():
        first |= {"group": "Group"}
        groups = tables["risk_groups"].replace({"group": {"": "(no group)"}})
        note = "VaR alone is the group's if nothing else were held."
        rows = part_rows(groups, whole, {"group": "Group"})
        yield View(_SECTION, "By group", "risk_groups", note, rows)
    yield from _stress_views(tables, whole)
    first |= {"quantity": "Quantity", "price": "Price"}
    if positions["implied_vol"].notna().any():
        first |= {"implied_vol": "Implied vol (%)", "mark": "Marked at"}
    note = (
        "An option is marked at its price, or else at its implied volatility, or else at the "
        "model's. A stock is marked at the model's last close."
    )
    rows = part_rows(positions.round({"price": 4}), whole, first).drop(columns="Share of VaR (%)")
    yield View(_SECTION, "By position", "risk_positions", note, rows)


def book_heading(whole: pd.Series, title: str = "") -> str:
    """The heading of a risk report: any `title`, the date and any currency."""
    unit = f", in {whole['currency']}" if whole["currency"] else ""
    subject = f"{title}: market risk" if title else "Market risk"
    return f"{subject} at the close of {whole['date']:%Y-%m-%d}{unit}"
