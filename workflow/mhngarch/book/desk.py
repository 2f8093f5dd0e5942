"""A desk's scenarios and limits, applied to its book as it is and after a list of trades."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book import stress
from mhngarch.book.common_paths import common_gains
from mhngarch.book.marks import GREEKS, MarkedBook
from mhngarch.book.risk import WHOLE, Part, Simulation, exposures, tail_figures
from mhngarch.book.what_if import risks_after
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing

# A figure is a measure, and the name of a scenario if the measure is its "loss".
Figures = dict[tuple[str, str], float]
_COMPARED = ("VaR", "ES", "ES_975", "long", "short", "net", "gross", *GREEKS, "loss")
# These are limited in either direction. A negative VaR or loss is a gain.
_TWO_SIDED = ("net", "delta", "vega")


@dataclass(frozen=True)
class Limit:
    """The most money that a `measure` of a part of the book may come to."""

    part: Part
    measure: str
    scenario: str
    amount: float

    def used(self, figures: Mapping[Part, Figures]) -> tuple[float, float]:
        """The figure that it limits, and the size of it that counts."""
        value = figures[self.part][self.measure, self.scenario]
        return value, abs(value) if self.measure in _TWO_SIDED else value


@dataclass(frozen=True)
class Desk:
    """A desk's checked settings. Each scenario has the arguments of `stress.scenario`."""

    nav: float = math.nan
    limits: tuple[Limit, ...] = ()
    scenarios: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def parts(self) -> list[Part]:
        """The whole book, and each part that has a limit."""
        return list(dict.fromkeys([WHOLE, *(limit.part for limit in self.limits)]))

    def spelled_for(self, book: MarkedBook) -> tuple["Desk", list[Note]]:
        """The settings with the book's spelling of each part, and warnings of unknown groups."""
        groups, parts, notes = [g for g in book.table["group"].unique() if g], {}, []
        for part in self.parts:
            ticker = part.ticker and book.today.ticker_of(part.ticker)
            if ticker is None:
                raise InputError(
                    f"`limits` names the underlying {part.ticker}, which the model has no prices "
                    "for. Correct the ticker, or remove its limits."
                )
            alike = [group for group in groups if group.casefold() == part.group.casefold()]
            parts[part] = Part(alike[0] if len(alike) == 1 else part.group, ticker)
            if part.group and parts[part].group not in groups:
                known = f"Its groups are {listing(groups)}." if groups else "It has no groups."
                message = f"The book holds nothing in {part.group}, a group with limits. {known}"
                notes.append(Note("idle_limit", "", message))
        limits = tuple(replace(limit, part=parts[limit.part]) for limit in self.limits)
        return replace(self, limits=limits), notes


def scenario_gains(book: MarkedBook, desk: Desk) -> tuple[dict[str, pd.Series], list[Note]]:
    """Each holding's gain in each named scenario, and the scenarios' warnings."""
    gains, notes = {}, []
    for name, terms in desk.scenarios.items():
        try:
            result = stress.scenario(book, **terms)
        except InputError as error:
            raise InputError(f"Scenario {name}: {error}") from None
        gains[name] = result.positions["gain"]
        notes += [replace(own, message=f"Scenario {name}: {own.message}") for own in result.notes]
    return gains, notes


def _figures(
    book: MarkedBook, risks: Mapping[Part, Mapping[str, float]], gains: Mapping[str, pd.Series]
) -> dict[Part, Figures]:
    figures = {}
    for part, own in risks.items():
        rows = part.rows(book.table)
        plain = {
            (name, ""): value for name, value in {**own, **exposures(book.table[rows])}.items()
        }
        figures[part] = plain | {("loss", n): 0 - gain[rows].sum() for n, gain in gains.items()}
    return figures


def figures_now(
    book: MarkedBook, gains: dict[Part, Floats], scenarios: Mapping[str, pd.Series], level: float
) -> dict[Part, Figures]:
    """Every figure of each part, from its `gains` on the paths and its holdings' in scenarios.

    A part's VaR and ES are those that it would have if nothing else were held.
    """
    risks = {part: tail_figures(own, level) for part, own in gains.items()}
    return _figures(book, risks, scenarios)


def figures_after(
    book: MarkedBook,
    after: MarkedBook,
    gains: dict[Part, Floats],
    scenarios: Mapping[str, pd.Series],
    run: Simulation,
) -> dict[Part, Figures]:
    """`figures_now` for the book `after` trades, whose holdings the `scenarios` belong to."""
    first, second = common_gains(book, gains, [after], run)
    risks = {p: risks_after(own, first[p], second[p], run.level) for p, own in gains.items()}
    return _figures(after, risks, scenarios)


def limit_table(
    desk: Desk, now: Mapping[Part, Figures], after: Mapping[Part, Figures]
) -> pd.DataFrame:
    """A row for each limit. Its last three columns are blank without figures `after` trades."""
    columns = ["group", "ticker", "measure", "name", "limit", "value", "used", "breached"]
    rows = []
    for limit in desk.limits:
        row = [*limit.part, limit.measure, limit.scenario, limit.amount]
        for figures in filter(None, (now, after)):
            value, size = limit.used(figures)
            row += [value, size / limit.amount if limit.amount else math.nan, size > limit.amount]
        rows.append(row if after else [*row, math.nan, math.nan, None])
    table = pd.DataFrame(rows, columns=columns + [f"{name}_after" for name in columns[-3:]])
    return table.astype({"breached": bool, "breached_after": "boolean"})


def trade_table(now: Figures, after: Figures) -> pd.DataFrame:
    """The whole book's figures before and after the trades; no rows without any."""
    rows = [
        (measure, name, now[measure, name], value, value - now[measure, name])
        for wanted in _COMPARED
        for (measure, name), value in after.items()
        if measure == wanted
    ]
    table = pd.DataFrame(rows, columns=["measure", "name", "before", "after", "change"])
    return table.set_index("measure")
