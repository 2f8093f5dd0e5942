"""The report's findings and tables on tomorrow's portfolio, and on the backtest of portfolios."""

import math
from collections.abc import Iterator

import pandas as pd

from mhngarch.output.labels import ALL_PEERS, EQUAL_WEIGHTS, LABELS, YOUR_HOLDINGS, YOUR_MANDATE
from mhngarch.report.findings import RECOMMENDED, forecast_model
from mhngarch.report.units import VAR_TESTS, VOLATILITY_RATIO, Tables, headed
from mhngarch.report.views import View

_BENCHMARKS = {"index": "the index's", "equal_weights": "equal weights'", "merton": "Merton's"}
_CERTAINTY_EQUIVALENT = "the riskless return that an investor would take instead"


def _held(tables: Tables) -> pd.DataFrame:
    """The assets that are held today or tomorrow, the largest weight first."""
    assets = tables["portfolio"]
    rows = assets[(assets[["weight", "holding"]] != 0).any(axis=1)]
    return rows.sort_values("weight", key=abs, ascending=False)


def portfolio_findings(tables: Tables) -> Iterator[str]:
    """Yield a summary of tomorrow's portfolio: its largest weights, volatility, VaR and ES."""
    whole, held = tables["portfolio_summary"].iloc[0], _held(tables).query("weight != 0")
    opening = f"Under {forecast_model(tables)}, " if "model" in whole else "In this model, "
    opening += f"tomorrow's portfolio at risk aversion {whole['gamma']:g}"
    if held.empty:
        yield f"{opening} is all cash: no asset is expected to repay its risk."
        return
    largest = ", ".join(f"{row.ticker} {row.weight:.0%}" for row in held.head(3).itertuples())
    rest = f", {len(held) - 3} more" if len(held) > 3 else ""
    yield (
        f"{opening} holds {largest}{rest} and {round(whole['cash'], 6) + 0:.0%} in cash. Its "
        f"volatility is {whole['volatility']:.1%} a year. Its one-day {100 * whole['level']:g}% "
        f"VaR is {whole['VaR']:.2%} of wealth, and the mean loss beyond that is {whole['ES']:.2%}."
    )


def risk_findings(tables: Tables) -> Iterator[str]:
    """Yield sentences on portfolios' out-of-sample VaR and volatility."""
    risk = tables["backtest_risk"]
    rates = risk[risk["level"] == 0.99].set_index(["portfolio", "model"])["breach_rate"]
    model = "ngarch_dcc" if "ngarch_dcc" in set(risk["model"]) else "mhn_dcc"
    cases = [
        f"{rates[key, model]:.2%} of days for {name} (GJR-DCC {rates[key, 'gjr_dcc']:.2%}, the "
        f"paper's model {rates[key, 'mhn_nig']:.2%})"
        for key, name in ((EQUAL_WEIGHTS, "equal weights"), (ALL_PEERS, "groups of peers"))
        if (key, model) in rates.index
    ]
    if cases:
        yield f"Out of sample, {LABELS[model]}'s 99% VaR is breached on {' and on '.join(cases)}."
    results = tables["backtest_performance"].set_index("strategy")
    prefix = "min_variance_shorts_"
    safest = results["volatility"].filter(like=prefix).sort_values()
    ranking = ", ".join(f"{LABELS[k.removeprefix(prefix)]} {v:.2%}" for k, v in safest.items())
    yield f"The stocks' minimum-variance portfolio, with shorts, has these volatilities: {ranking}."


def _gain(row: pd.Series, benchmark: str) -> str:
    """A phrase such as "3.5 points above the index's (95% interval -1.0 to +7.9)"."""
    gain, low, high = (100 * row[f"ce_over_{benchmark}{end}"] for end in ("", "_low", "_high"))
    interval = f" (95% interval {low:+.1f} to {high:+.1f})" if math.isfinite(low) else ""
    side = "above" if gain >= 0 else "below"
    return f"{abs(gain):.1f} points {side} {_BENCHMARKS[benchmark]}{interval}"


def strategy_findings(tables: Tables) -> Iterator[str]:
    """Yield how the run's own portfolio, and any holdings, would have done out of sample."""
    results = tables["backtest_performance"].set_index("strategy")
    is_papers = "overview" in tables and forecast_model(tables) != RECOMMENDED
    default = results.filter(like="shrunk", axis=0).index[0 if is_papers else -1]
    names = {YOUR_MANDATE: "the portfolio with your limits"}
    names = names if YOUR_MANDATE in results.index else {default: "the default portfolio"}
    names[YOUR_HOLDINGS] = "a daily rebalancing to your holdings"
    for strategy in filter(results.index.__contains__, names):
        row = results.loc[strategy]
        explained = "" if strategy == YOUR_HOLDINGS else f" ({_CERTAINTY_EQUIVALENT})"
        remark = f" Note: {row['note']}." if isinstance(row["note"], str) and row["note"] else ""
        yield (
            f"Out of sample and after costs, {names[strategy]} has a certainty equivalent"
            f"{explained} of {row['certainty_equivalent']:.1%} a year. That is "
            f"{_gain(row, 'index')}, and {_gain(row, 'equal_weights')}. Its worst drawdown is "
            f"{row['max_drawdown']:.0%}, and it trades {row['turnover']:.1f} times its wealth a "
            f"year.{remark}"
        )


def wel_findings(tables: Tables) -> Iterator[str]:
    """Yield the paper's wealth-equivalent loss of Merton's rule, as it came out of sample."""
    results = tables["backtest_performance"].set_index("strategy")
    crra, merton = results.loc["crra"], results.loc["merton"]
    if math.isfinite(crra["ce_over_merton_low"]) and crra["certainty_equivalent"] > -1:
        wel = crra["ce_over_merton"] / (1 + crra["certainty_equivalent"])
        yield (
            f"The paper's rule has a certainty equivalent of {crra['certainty_equivalent']:.1%} a "
            f"year, {_gain(crra, 'merton')}, whose own is {merton['certainty_equivalent']:.1%}. So "
            f"out of sample, Merton's wealth-equivalent loss is {wel:.1%} a year."
        )


def portfolio_views(tables: Tables) -> Iterator[View]:
    """Yield the tables of tomorrow's weights and of the portfolio's risk."""
    rows, whole = _held(tables), tables["portfolio_summary"]
    headings = {"ticker": "Ticker", "weight": "Weight (%)", "risk_share": "Share of variance (%)"}
    headings |= {"expected_return": "Expected return (% a year)", "source": "Its source"}
    headings |= {"volatility": "Volatility (% a year)"}
    totals = {"cash": "Cash (%)", "leverage": "Gross exposure (%)"}
    totals |= {name: headings[name] for name in ("expected_return", "volatility")}
    totals |= {"level": "Confidence (%)", "VaR": "One day's VaR (%)", "ES": "One day's ES (%)"}
    if rows["holding"].any():
        headings |= {"holding": "Held today (%)", "trade": "Trade (%)"}
        totals |= {"turnover": "Traded (%)", "cost": "Cost (%)"}
    note = (
        "Weights and trades are shares of wealth. Volatilities here include the correlated shocks."
    )
    yield View("Portfolio", "Tomorrow's weights", "portfolio", note, headed(rows, headings))
    p, q, dof = whole[["p", "q", "dof"]].iloc[0]
    copula = f"Student with {dof:g} degrees of freedom" if math.isfinite(dof) else "Gaussian"
    note = (
        f"VaR and ES are losses as shares of wealth. The shocks' correlation has p = {p:.4f} and "
        f"q = {q:.4f}, and their copula is {copula}."
    )
    yield View("Portfolio", "Its risk", "portfolio_summary", note, headed(whole, totals))


def risk_views(tables: Tables) -> Iterator[View]:
    """Yield the table of out-of-sample tests of portfolios' 99% VaR and ES."""
    risk = tables["backtest_risk"]
    headings = {"portfolio": "Portfolio", "model": "Model", "days": "Days"}
    headings |= VAR_TESTS | VOLATILITY_RATIO
    headings |= {"crisis_days": "Crisis days", "crisis_breaches": "Breaches on them"}
    note = (
        "Each portfolio but your own book has equal weights. A right model has 1% breaches and "
        "ratios of 1, and a small p-value rejects it. The pooled peer groups overlap, so they have "
        "no tests."
    )
    rows = headed(risk[risk["level"] == 0.99], headings)
    yield View("Backtest", "Portfolios' 99% VaR and ES", "backtest_risk", note, rows)
