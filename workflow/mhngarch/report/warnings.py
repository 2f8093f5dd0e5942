"""Collect the warnings about a run's input, fits and results into one table."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from mhngarch.backtesting.notes import block_notes, book_notes, stuck_notes
from mhngarch.evaluation.cautions import baseline_notes, convergence_notes, failure_note
from mhngarch.output.labels import LABELS
from mhngarch.output.notes import Note, by_severity
from mhngarch.report.units import Tables

Row = tuple[str, str, str]
# The kind of a note whose table has no column for it.
_KINDS = {"option_notes": "options", "frontier_notes": "left_out"}


def _records(tables: Tables, name: str) -> list[dict[Any, Any]]:
    return tables[name].to_dict("records") if name in tables else []


def _other_fits(tables: Tables) -> Iterator[Note]:
    """Yield warnings about the fits that are shown only for comparison.

    The fits that feed the results have their warnings in `fit_notes`.
    """
    noted = ("affine", "ngarch") if "fit_notes" in tables else ()
    for fit in _records(tables, "parameters"):
        if not fit["error"] and fit["specification"] not in noted:
            model = f"{fit['specification']} MHN-GARCH"
            yield from convergence_notes(fit["ticker"], model, fit["converged"], [fit["bounds"]])
    for fit in _records(tables, "baseline_parameters"):
        if fit["error"]:
            yield failure_note(fit["ticker"], "ARFIMA-FIGARCH", fit["error"], "the frontiers")
        else:
            yield from baseline_notes(fit["ticker"], fit)


def _stored(tables: Tables, of_prices: list[Note]) -> Iterator[Note]:
    """Yield the notes stored in the `*_notes` tables, without repeats.

    A stock is reported as left out only once. A note in `risk_notes` is dropped if `fit_notes` or
    `of_prices` has one of the same kind about the same ticker.
    """
    left_out, told = set(), {(note.kind, note.ticker) for note in of_prices}
    told |= {(row["kind"], row["ticker"]) for row in _records(tables, "fit_notes")}
    for name in sorted(name for name in tables if name.endswith("_notes")):
        for row in tables[name].to_dict("records"):
            kind, ticker, message = row.get("kind") or _KINDS[name], row["ticker"], row["message"]
            if kind == "left_out" and ticker in left_out:
                continue
            if name == "risk_notes" and ticker and (kind, ticker) in told:
                continue
            if kind == "left_out":
                left_out.add(ticker)
            yield Note(kind, ticker, message if ticker in message else f"{ticker}: {message}")


def _results(tables: Tables) -> Iterator[Note]:
    """Yield warnings about wealth-equivalent losses without a value, and the backtest's refits."""
    wel = tables.get("wel", pd.DataFrame(columns=["ticker", "note"]))
    for (ticker, note), rows in wel[wel["note"] != ""].groupby(["ticker", "note"], sort=False):
        gammas = ", ".join(f"{gamma:g}" for gamma in rows["gamma"].unique())
        yield Note("allocation", ticker, f"For {ticker} at gamma {gammas}, {note}.")
    if "backtest_refits" in tables:
        refits = tables["backtest_refits"]
        trouble = refits[refits["status"] != "converged"]
        for (ticker, status), rows in trouble.groupby(["ticker", "status"], sort=False):
            models = ", ".join(LABELS[model] for model in rows["model"].unique())
            effect = (
                "its best point is used" if status == "not converged" else "no forecast is scored"
            )
            count = rows["date"].nunique()
            message = f"At {count} of the refits of {ticker}: {status} ({models}); {effect}."
            yield Note("backtest", ticker, message)


def run_notes(tables: Tables, run: Mapping[str, Any]) -> list[Note]:
    """Every warning about a run's input and about `tables`, the serious first."""
    manifest, config = run["manifest"], run["config"]
    of_prices = [Note(**note) for note in manifest["notes"] if note["warning"]]
    notes = [*_stored(tables, of_prices), *of_prices]
    notes += [
        Note("featured", ticker, f"`featured` lists {ticker}, which is not a stock of this run.")
        for ticker in config["featured"]
        if ticker not in manifest["tickers"][1:]
    ]
    if len(manifest["tickers"]) == 1:
        message = (
            "With one series this is a univariate model. What needs a stock is skipped: "
            "loadings, correlations, pair weights, sensitivities and frontiers."
        )
        notes.append(Note("no_stocks", "", message))
    if config.get("earnings") and config["forecast_variance"] == "hn":
        message = (
            "The Today table and tomorrow's portfolio ignore `earnings`, which the paper's model "
            "does not take. Set `forecast_variance: ngarch`."
        )
        notes.append(Note("earnings_unused", "", message))
    if "backtest_scores" in tables:
        notes += block_notes(tables["backtest_scores"], config["bootstrap_block"])
    if "backtest_performance" in tables:
        notes += stuck_notes(tables["backtest_performance"])
    if "backtest_risk" in tables:
        risk, performance = tables["backtest_risk"], tables["backtest_performance"]
        notes += book_notes(risk, performance, config["holdings"])
    notes += [*_results(tables), *_other_fits(tables)]
    return by_severity(notes)


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    """The notes as a table with the columns kind, ticker, message and severity."""
    rows = [(n.kind.replace("_", " "), n.ticker, n.message, n.severity) for n in notes]
    return pd.DataFrame(rows, columns=["kind", "ticker", "message", "severity"])
