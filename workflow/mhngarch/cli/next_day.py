"""The few lines that `fit` and `update` print, however many tickers there are."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mhngarch.output.notes import counted, listing, merged

if TYPE_CHECKING:
    import pandas as pd

    from mhngarch.api.fit import Fit

_MOST_BREACHES = 3


def next_day_lines(fit: Fit) -> list[str]:
    """The next day's risk of the index and the range of the stocks', and what limits them."""
    rows = fit._today.set_index("ticker")
    index, stocks = rows.iloc[0], rows["VaR"].iloc[1:].dropna()
    lines = [
        f"For the day after {fit.prices.index[-1]:%Y-%m-%d}, {index.name} has a volatility of "
        f"{index['volatility']:.1%} a year, and a 99% VaR of {index['VaR']:.2%}."
    ]
    if len(stocks) == 1:
        lines.append(f"The VaR of {stocks.index[0]} is {stocks.iloc[0]:.2%}.")
    elif len(stocks):
        lines.append(
            f"That of the {len(stocks):,} stocks runs from {stocks.min():.2%} ({stocks.idxmin()}) "
            f"to {stocks.max():.2%} ({stocks.idxmax()})."
        )
    reporting = [ticker for ticker, own in fit.announcements.items() if 1 in own.days_ahead]
    if reporting:
        lines.append(f"Earnings move the price that day: {listing(reporting)}.")
    lines += [note.message for note in merged(fit._checks.unlisted_reports(fit.market))]
    severities = [note.severity for note in merged(fit._checks.all_notes)]
    counts = {
        "serious warning": severities.count("serious"),
        "caution": severities.count("caution"),
    }
    if standing := [counted(number, noun) for noun, number in counts.items() if number]:
        lines.append(f"The model has {' and '.join(standing)}: see mhngarch.load(MODEL).warnings.")
    return lines


def breach_lines(fit: Fit, days: pd.DatetimeIndex) -> list[str]:
    """How many losses on the last `days` went beyond the VaR, and those that went furthest."""
    breaches = fit.breaches(len(days))
    when = f"on {days[-1]:%Y-%m-%d}"
    if len(days) > 1:
        when = f"from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
    if breaches.empty:
        return [f"No breach of the previous evening's 99% VaR {when}."]
    # The index's come first, since every stock's risk rests on it.
    breaches["of_index"] = breaches["ticker"] == fit.tickers[0]
    breaches["excess"] = breaches["loss"] / breaches["VaR"]
    worst = breaches.sort_values(["of_index", "excess"], ascending=False)[:_MOST_BREACHES]
    lines = [f"Breaches of the previous evening's 99% VaR {when}, in log returns:"]
    for row in worst.itertuples():
        span = f" over {row.days} days" if row.days > 1 else ""
        lines.append(
            f"- {row.date:%Y-%m-%d} {row.ticker} lost {row.loss:.2%}{span}, "
            f"against a VaR of {row.VaR:.2%}"
        )
    if len(others := breaches.drop(worst.index)):
        lines.append(f"- {len(others):,} more, of {listing(list(others['ticker'].unique()))}")
    return lines
