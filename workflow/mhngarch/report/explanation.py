"""The replication's findings in plain words, and the sentences that go beside each exhibit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mhngarch.output.labels import AS_PRINTED_NOTE, IGNORED
from mhngarch.paper.costs import cost_summary
from mhngarch.paper.data_set import LIFTED, shortfalls
from mhngarch.report.claims import cause_counts
from mhngarch.report.findings import option_shifts
from mhngarch.report.units import Tables, headed
from mhngarch.report.views import View

# The loss that counts as substantial, as in the scorecard.
_SUBSTANTIAL = 0.001
_WHY_SO_LITTLE = (
    "The model makes the first two small. Its reward is proportional to the variance, so the best "
    "weights hardly move when variances do; and an investor who rebalances daily holds the sum of "
    "many small shocks, in which heavy tails average away. This is about expected utility over the "
    "whole horizon. Heavy tails do matter for risk: for one day's worst losses, and so for VaR, "
    "margin and short options."
)


def _percent(share: float, figures: int = 2) -> str:
    text = np.format_float_positional(100 * share, figures, fractional=False, trim="-")
    return f"{text}%".replace("-", "\N{MINUS SIGN}")


def _what_holds(tables: Tables) -> Iterator[str]:
    tests = tables["diagnostics"]
    heavy = (tests["bic_affine"] < tests["bic_gaussian"]).sum()
    lead = "are real" if heavy > len(tests) / 2 else "add little here"
    text = (
        f"The paper's heavy tails {lead}. Allowing for rare large moves fits daily returns better "
        f"than the normal law for {heavy} of {len(tests)} series."
    )
    if "paper_comparison" in tables:
        rows = tables["paper_comparison"].dropna(subset="paper_a")
        inside = ((rows["a"] - rows["paper_a"]).abs() <= 1.96 * rows["a_se"]).sum()
        text += (
            f" Its estimate of how strongly a stock follows the index lies in our 95% interval for "
            f"{inside} of {len(rows)} stocks."
        )
    yield text


def _main_claim(tables: Tables) -> Iterator[str]:
    loss = cost_summary(tables["costs"])["median"]
    named = {
        "tails": "by ignoring heavy tails",
        "changing_variance": "by ignoring that correlations change",
        "correlation": "by ignoring correlation altogether",
        "estimation_error": "by having to estimate the model",
    }
    parts = [f"{_percent(loss[key])} {why}" for key, why in named.items() if pd.notna(loss[key])]
    if pd.isna(largest := loss[["tails", "changing_variance"]].max()):
        return
    lead = f"Its main claim {'does not hold' if largest < _SUBSTANTIAL else 'holds here'}."
    yield (
        f"{lead} The paper says that ignoring heavy tails and changing correlation is costly. In "
        "its own model, investors in the index and a typical stock lose this much of their wealth "
        f"in {tables['costs']['days'].iloc[0]} trading days: "
        f"{', '.join(parts[:-1])}{', and ' * (len(parts) > 1)}{parts[-1]}. Heavy tails still "
        "matter for a day's worst losses."
    )


def _table_one(tables: Tables) -> Iterator[str]:
    agreeing = tables["reconstruction"].groupby("parameter")["agrees"].sum()
    short = shortfalls(tables["reconstruction_likelihood"])
    can = "can" if agreeing["omega"] > len(short) / 2 else "cannot"
    fit = ", but it is not the best fit" if can == "can" and short.median() > 2 else ""
    yield (
        f"Its table of estimates {can} be rebuilt{fit}. With shocks of variance 2 and a 1% "
        "interest rate, a recipe that we found after seeing the table, two of its columns come "
        f"out to the last printed digit for {agreeing['omega']} and {agreeing['alpha']} of "
        f"{len(short)} series. Those rows are {short.min():.0f} to {short.max():.0f} points of "
        "log-likelihood below the maximum."
    )


def _weights(tables: Tables) -> Iterator[str]:
    cells = tables["table1_comparison"].query("model == 'mhn' and parameter == 'lam'")
    repeats = cause_counts(tables["scorecard"]).get("lambda", 0)
    if repeats:
        low, high = (
            f"{v:.1f}".replace("-", "\N{MINUS SIGN}") for v in cells["ours"].agg(["min", "max"])
        )
        yield (
            "Its portfolios differ from ours mostly for one reason. Weights follow each asset's "
            "reward for risk, which the paper cuts off at ±1 for "
            f"{(cells['printed'].abs() == 1).sum()} of {len(cells)} series, while ours run from "
            f"{low} to {high}. That one difference explains {repeats} of the claims that we miss."
        )


def _options(tables: Tables) -> Iterator[str]:
    days, shift = option_shifts(tables)
    if pd.notna(shift["as_printed"]):
        tails = f" Heavy tails move it by {abs(shift['nig']):.1f}." if "nig" in shift else ""
        yield (
            "Its option prices leave out the risk that a stock shares with the market. That lowers "
            f"a typical stock's {days}-day implied volatility by {-shift['as_printed']:.1f} "
            f"percentage points.{tails}"
        )


def lead_findings(tables: Tables) -> list[str]:
    """What holds, what does not and why. Each finding's first sentence can stand as its heading."""
    if "costs" not in tables:
        return []
    makers = {
        "diagnostics": _what_holds,
        "costs": _main_claim,
        "reconstruction": _table_one,
        "table1_comparison": _weights,
        "options": _options,
    }
    return [text for needed, make in makers.items() if needed in tables for text in make(tables)]


def likelihood_steps(steps: pd.DataFrame) -> pd.DataFrame:
    """What lifting each restriction adds to the log-likelihood: least, median and most."""
    gains = steps.dropna(subset="gain").groupby("step", sort=False)["gain"]
    table = gains.agg(["min", "median", "max"]).rename(index=LIFTED).reset_index()
    return table.set_axis(["Lifted, in turn", "Least gain", "Median gain", "Most gain"], axis=1)


def costs_overview(costs: pd.DataFrame) -> pd.DataFrame:
    """The median and worst pair's loss and that of all the assets, as text."""
    summary = cost_summary(costs).rename(index=IGNORED)
    shown = summary.drop(columns="note").map(lambda v: _percent(v) if pd.notna(v) else "")
    table = shown.assign(note=summary["note"]).reset_index()
    return table.set_axis(["Ignored", "Median pair", "Worst pair", "All assets", "Note"], axis=1)


def explanation_views(tables: Tables) -> Iterator[View]:
    """Yield the tables of the costs and of the rebuilt Table 1."""
    if "costs" in tables:
        costs = tables["costs"]
        note = f"Shares of wealth, at risk aversion {costs['gamma'].iloc[0]:g}."
        yield View("Allocation", "What it costs to ignore", "costs", note, costs_overview(costs))
        wide = costs.pivot(index="ticker", columns="ignored", values="wel")
        wide = wide.loc[costs["ticker"].unique(), list(IGNORED)].rename(columns=IGNORED)
        wide = wide.map(lambda v: _percent(v) if pd.notna(v) else "").rename_axis("Ticker")
        yield View("Allocation", "The costs of each pair", "costs", note, wide.reset_index())
    if "reconstruction" in tables:
        source = "reconstruction_likelihood"
        note = "Points of log-likelihood, over the series. A gain above about 2 is rarely chance."
        rows = likelihood_steps(tables[source])
        yield View("Estimates", "From their rows to ours", source, note, rows)
        rows = tables["reconstruction"]
        rows = rows.assign(
            **{key: rows[key].map("{:.3g}".format) for key in ("printed", "rebuilt")}
        )
        rows = headed(rows, {name: name.capitalize() for name in rows})
        yield View("Estimates", "Each rebuilt cell", "reconstruction", AS_PRINTED_NOTE, rows)


def exhibit_remarks(tables: Tables, name: str) -> list[str]:
    """The sentences that go under the figure `name`."""
    remarks = {"costs": [_WHY_SO_LITTLE], "reconstruction": [AS_PRINTED_NOTE]}.get(name, [])
    for row in tables.get("fragile_fits", pd.DataFrame()).to_dict("records"):
        if row["figure"] == name:
            remarks.append(
                f"{row['ticker']}'s fit is fragile. Its {row['quantity']} is "
                f"{_percent(row['plain'], 3)}, but {_percent(row['capped'], 3)} with the cap on "
                f"persistence, which costs {row['loglik_lost']:.1f} points of log-likelihood."
            )
    return remarks
