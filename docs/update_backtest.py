"""Rewrite the long backtests' results in docs/backtest.md and the README.

    update_backtest.py RESULTS

RESULTS holds the runs that docs/backtest.md lists: NAME-walk-forward and NAME-plain for each
market, dow-dates and dow-rates. With only the last, only the strategies are rewritten.
"""

import sys
from pathlib import Path

import pandas as pd
from update import bullets, markdown, rewrite

from mhngarch.output.labels import ALL_ASSETS, ALL_PEERS, ALL_STOCKS, LABELS
from mhngarch.stored.tables import read_table

MARKETS = {"dow": "Dow", "sample": "Sample", "us": "US stocks", "etf": "Funds"}
MARKETS |= {"fx": "Currencies", "crypto": "Coins"}
RIVALS = ("gjr_skewt", "arfima_figarch", "mhn_nig")
STRATEGIES = ("shrunk_long_only_ngarch", "equal_weights", "index", "min_variance_ngarch_dcc")
STRATEGIES += ("min_variance_ledoit_wolf", "myopic_long_only", "crra", "merton")


def table(run: Path, name: str, key: str = "model") -> pd.DataFrame:
    """One of a run's backtest tables, at the 99% level where it has levels."""
    if not (path := run / f"tables/backtest_{name}.csv").exists():
        sys.exit(f"{run} has no backtest. docs/backtest.md has the commands.")
    rows = read_table(path)
    return (rows[rows["level"] == 0.99] if "level" in rows else rows).set_index(key)


def too_thin(run: Path, model: str) -> int:
    rows = table(run, "coverage").loc[model]
    return ((rows["es_p"] < 0.05) & (rows["es_z"] > 0)).sum()


def portfolio_breaches(run: Path, name: str) -> float:
    rows = table(run, name).loc["ngarch_dcc"]
    return rows.loc[~rows["portfolio"].isin([ALL_PEERS, ALL_ASSETS]), "breach_rate"].mean()


def market_row(results: Path, market: str) -> list[str]:
    run, plain = (results / f"{market}-{kind}" for kind in ("walk-forward", "plain"))
    summary = table(run, "summary")
    own, statistics = summary.loc["ngarch"], summary["log_score_dm_ngarch"]
    lead = 1000 * (own["log_score"] - summary["log_score"])
    return [
        f"{MARKETS[market]} ({own['assets']:.0f})",
        *(f"{lead[rival]:+.1f} ({statistics[rival]:+.1f})" for rival in RIVALS),
        f"{1000 * (own['log_score'] - table(plain, 'summary').loc['ngarch', 'log_score']):+.1f}",
        f"{own['breach_rate_99']:.2%}",
        f"{too_thin(run, 'ngarch')}, {too_thin(plain, 'ngarch')}, {too_thin(run, 'gjr_skewt')}",
        ", ".join(f"{portfolio_breaches(run, name):.2%}" for name in ("risk", "ten_day_risk")),
    ]


def hard_days(run: Path, kind: str) -> pd.DataFrame:
    rows = table(run, kind)
    return rows[rows["ticker"] == ALL_STOCKS]


def hard_day_row(name: str, run: Path, kind: str) -> list[str]:
    rows = hard_days(run, kind).loc[["ngarch", *RIVALS]]
    count = rows["dates" if kind == "crisis" else "days"].iloc[0]
    return [f"{name}, {count:,} {kind} days", *(f"{rate:.1%}" for rate in rows["breach_rate_99"])]


def interval(row: pd.Series, name: str) -> str:
    return "{:z.1%} ({:z.1%} to {:z.1%})".format(*row[[name, f"{name}_low", f"{name}_high"]])


def strategy_row(name: str, row: pd.Series) -> list[str]:
    risks = f"{row['volatility']:.1%}", f"{row['max_drawdown']:.0%}", f"{row['turnover']:,.0f}"
    lead = "" if name == "index" else interval(row, "ce_over_index")
    return [LABELS[name], *risks, row["note"] or f"{row['certainty_equivalent']:.1%}", lead]


def strategy_blocks(run: Path) -> dict[str, str]:
    rows = table(run, "performance", "strategy").loc[list(STRATEGIES)]
    worth, drawdown = rows["certainty_equivalent"], rows["max_drawdown"]
    lead = (
        "After costs and at real interest rates, the default portfolio of the Dow has a certainty "
        f"equivalent of {worth[STRATEGIES[0]]:.1%} a year, with a drawdown of "
        f"{drawdown[STRATEGIES[0]]:.0%}. Equal weights give {worth['equal_weights']:.1%} and "
        f"{drawdown['equal_weights']:.0%}. The paper's optimal rule draws down "
        f"{drawdown['crra']:.0%}."
    )
    header = ["Strategy", "Volatility", "Drawdown", "Turnover", "Certainty equivalent"]
    lines = [strategy_row(str(name), row) for name, row in rows.iterrows()]
    paper = (
        "The paper's WEL out of sample is its rule's certainty equivalent less Merton's: "
        f"{interval(rows.loc['crra'], 'ce_over_merton')} a year. Both lose nearly everything."
    )
    return {
        "strategy_headline": bullets([lead]),
        "portfolio_rows": f"{markdown([*header, 'Less the index'], lines)}\n\n{bullets([paper])}",
    }


def headline(results: Path) -> list[str]:
    runs = {name: results / f"{market}-walk-forward" for market, name in MARKETS.items()}
    summaries = {name: table(run, "summary") for name, run in runs.items()}
    leads = {name: own.loc["gjr_skewt", "log_score_dm_ngarch"] for name, own in summaries.items()}
    rates = [own.loc["ngarch", "breach_rate_99"] for own in summaries.values()]
    crisis = hard_days(runs["Dow"], "crisis")["breach_rate_99"]
    earnings = hard_days(results / "dow-dates", "earnings")["breach_rate_99"]
    return [
        f"Walked forward on {sum(own['assets'].iloc[0] for own in summaries.values())} series, the "
        f"recommended model's log score beats GJR-GARCH's significantly on "
        f"{sum(lead > 1.96 for lead in leads.values())} of {len(runs)} markets. Its 99% VaR is "
        f"breached on {min(rates):.2%} to {max(rates):.2%} of days.",
        f"On the Dow's crisis days that is {crisis['ngarch']:.1%} and, given a calendar, "
        f"{earnings['ngarch']:.1%} on earnings days. The paper's model has "
        f"{crisis['mhn_nig']:.1%} and {earnings['mhn_nig']:.0%}.",
    ]


def blocks(results: Path) -> dict[str, str]:
    dow, rivals = results / "dow-walk-forward", [LABELS[rival] for rival in RIVALS]
    hard = [
        hard_day_row("Dow", dow, "crisis"),
        hard_day_row("Sample", results / "sample-walk-forward", "crisis"),
        hard_day_row("Dow", results / "dow-dates", "earnings"),
    ]
    return {
        "market_rows": markdown(
            ["Market (series)", *rivals, "Plain", "Breaches", "Tail too thin", "Portfolios"],
            [market_row(results, market) for market in MARKETS],
        ),
        "hard_day_rows": markdown(["Stocks' 99% VaR breached", LABELS["ngarch"], *rivals], hard),
        "walk_forward_headline": bullets(headline(results)),
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    results = Path(sys.argv[1])
    rewrite(strategy_blocks(results / "dow-rates"))
    if (results / "dow-walk-forward").exists():
        rewrite(blocks(results))
