"""A run's main findings, in sentences built from its tables."""

from collections.abc import Iterator

import pandas as pd

from mhngarch.output.labels import LABELS, OTHER_FILTERS, SLOW_FILTERS
from mhngarch.report.claims import headline
from mhngarch.report.units import Tables

RECOMMENDED = "the recommended model (NGARCH)"


def _nearest(values: pd.Series, target: float) -> pd.Series:
    """A mask of the entries that equal the value nearest to `target`."""
    return values == values.iloc[(values - target).abs().argmin()]


def _loadings(tables: Tables) -> str:
    """A sentence that compares our loadings with the printed Table 1's."""
    comparison = tables["paper_comparison"]
    gap = (comparison["a"] - comparison["paper_a"]).abs()
    inside = (gap <= 1.96 * comparison["a_se"]).sum()
    return (
        f"Our loadings a differ from the printed ones by {gap.mean():.3f} on average "
        f"({gap.max():.3f} at most), and {inside} of {gap.count()} printed values lie in our 95% "
        "intervals."
    )


def _verdict(tables: Tables) -> Iterator[str]:
    """Yield the verdict on the paper, if the run used the paper's data or its printed table."""
    if "paper_comparison" in tables or "printed_parameters" in tables:
        yield from headline(tables["scorecard"])
    if "paper_comparison" in tables:
        yield _loadings(tables)


def _fit(tables: Tables) -> str:
    tests = tables["diagnostics"]
    heavy = (tests["bic_affine"] < tests["bic_gaussian"]).sum()
    rejected = (tests[["affine_lr_p", "arch_lm_p"]] < 0.05).sum()
    restriction = (
        f"the affine restriction is rejected for {rejected['affine_lr_p']} of {len(tests) - 1} "
        "stocks, and "
    )
    return (
        f"In the paper's model, NIG shocks beat Gaussian ones by BIC for {heavy} of {len(tests)} "
        f"series (median gain in log-likelihood {tests['nig_gain'].median():.0f}). At the 5% "
        f"level {restriction if len(tests) > 1 else ''}ARCH-LM finds "
        f"variance dynamics left in {rejected['arch_lm_p']} of {len(tests)} series."
    )


def _independence(tables: Tables) -> Iterator[str]:
    table = tables["shock_correlation"]
    pairs = table[table["ticker"] < table["other"]].dropna()
    if len(pairs):
        top = pairs.loc[pairs["correlation"].abs().idxmax()]
        yield (
            "The paper's model takes stocks' own shocks to be uncorrelated; the largest "
            f"correlation is {top['correlation']:.2f}, between {top['ticker']} and {top['other']}."
        )


def at_the_money(options: pd.DataFrame) -> pd.DataFrame:
    """The options whose strike is nearest to spot and whose maturity is nearest to 21 days."""
    if options.empty:
        return options
    return options[_nearest(options["moneyness"], 1) & _nearest(options["days"], 21)]


def forecast_options(tables: Tables) -> pd.DataFrame:
    """The at-the-money options, priced by the model that makes tomorrow's forecasts."""
    if forecast_model(tables) == RECOMMENDED:
        return at_the_money(tables["options_ngarch"])
    return at_the_money(tables["options"]).query("method == 'nig'")


def _recommended_options(tables: Tables) -> Iterator[str]:
    if len(tables.get("options_ngarch", ())):
        rows = at_the_money(tables["options_ngarch"])
        first = rows.iloc[0]
        stocks = rows["implied_vol"].iloc[1:]
        median = f", and {stocks.median():.1%} for the median stock" if len(stocks) else ""
        yield (
            f"Under {RECOMMENDED}, the {first['days']}-day implied volatility near the money is "
            f"{first['implied_vol']:.1%} for {first['ticker']}{median}."
        )


def _volatilities(tables: Tables) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The at-the-money options, and their implied volatility in percent: all, and the stocks'."""
    rows = at_the_money(tables["options"])
    vol = 100 * rows.pivot(index="ticker", columns="method", values="implied_vol")
    fitted = tables["parameters" if "parameters" in tables else "printed_parameters"]
    return rows, vol, vol.drop(fitted["ticker"].iloc[0], errors="ignore")


def option_shifts(tables: Tables) -> tuple[int, pd.Series]:
    """The days to expiry, and each method's median gap from the closed form, in points."""
    rows, _, stocks = _volatilities(tables)
    return rows["days"].iloc[0], stocks.sub(stocks["gaussian"], axis=0).median()


def _options(tables: Tables) -> str:
    """A sentence on how heavy tails and the paper's method move at-the-money implied volatility."""
    (rows, vol, stocks), (days, shift) = _volatilities(tables), option_shifts(tables)
    if "nig" not in vol:
        return (
            f"At {days} days and near the money, the paper's method, which omits index risk, "
            f"moves the median stock's implied volatility by {shift['as_printed']:+.1f} points "
            "from the Gaussian closed form."
        )
    if stocks.empty:
        return (
            f"In the paper's model, at {days} days and near the money, the implied volatility is "
            f"{vol['nig'].iloc[0]:.1f}% with heavy tails, and {vol['gaussian'].iloc[0]:.1f}% "
            "without."
        )
    return (
        f"In the paper's model, at {days} days and a strike of {rows['moneyness'].iloc[0]:.0%} of "
        f"spot, heavy tails move the median stock's implied volatility by {shift['nig']:+.1f} "
        "points from the Gaussian closed form. The paper's method, which omits index risk, moves "
        f"it by {shift['as_printed']:+.1f} points."
    )


def _allocation(tables: Tables) -> str:
    wealth = tables["wealth"]
    optimal, gamma = wealth[wealth["strategy"] == "optimal"], wealth["gamma"].iloc[0]
    final = optimal["wealth"].iloc[-1]
    if pd.isna(final):
        return f"At risk aversion {gamma:g} the investor's problem is unbounded."
    outcome = f"multiplies wealth by {final:,.{0 if final > 100 else 2}f}" if final else "is ruined"
    if final > 1e9:
        outcome = f"multiplies wealth by {final:.1e}"
    return (
        f"At risk aversion {gamma:g} the paper's optimal rule, held in all assets at once "
        "rather than by pair as in the paper, has an average gross leverage of "
        f"{optimal['gross_leverage'].mean():.1f} and {outcome} on the days that it was fitted to. "
        "That is in sample, and says nothing of what could be earned."
    )


def _versus(summary: pd.DataFrame, model: str, score: str) -> str:
    """A phrase on which rivals `model` beats, loses to or ties, by Diebold-Mariano tests at 5%."""
    rivals = summary[summary["model"] != model]
    statistic = f"{score}_dm_ngarch" if model == "ngarch" else f"{score}_dm"
    clear, ahead = rivals[f"{statistic}_p"] < 0.05, rivals[statistic] > 0
    groups = {"beats": clear & ahead, "loses to": clear & ~ahead, "cannot be told from": ~clear}
    return "; ".join(
        f"{verb} {', '.join(LABELS[rival] for rival in rivals.loc[chosen, 'model'])}"
        for verb, chosen in groups.items()
        if chosen.any()
    )


def backtest_findings(tables: Tables) -> Iterator[str]:
    """Yield sentences on the out-of-sample forecasts, VaR breaches and CRRA strategy."""
    summary, scores = tables["backtest_summary"], tables["backtest_scores"]
    rows = summary.set_index("model")
    for model in filter(rows.index.__contains__, ("ngarch", "mhn_nig")):
        yield (
            f"Out of sample, at the 5% level, {LABELS[model]}'s variance forecast (QLIKE) "
            f"{_versus(summary, model, 'qlike')}. Its density forecast (log score) "
            f"{_versus(summary, model, 'log_score')}. Its 95% and 99% VaR are breached on "
            f"{rows.loc[model, 'breach_rate_95']:.1%} and "
            f"{rows.loc[model, 'breach_rate_99']:.2%} of days."
        )
    qlike = scores.pivot(index="ticker", columns="model", values="qlike")
    if {SLOW_FILTERS, OTHER_FILTERS} <= set(qlike.index):
        excess = qlike["mhn_nig"] - qlike["gjr_skewt"]
        yield (
            "Where MHN-NIG's fit has beta = 0 and persistence near 1, its QLIKE loss relative to "
            f"GJR is {excess[SLOW_FILTERS]:+.3f} a day; elsewhere it is "
            f"{excess[OTHER_FILTERS]:+.3f} (positive is worse)."
        )
    results = tables["backtest_performance"].set_index("strategy")
    crra, index = results.loc["crra"], results.loc["index"]
    outcome = crra["note"] or (
        f"a return of {crra['annual_return']:.0%} a year and a worst drawdown of "
        f"{crra['max_drawdown']:.0%}"
    )
    yield (
        f"The closed-form CRRA rule, traded out of sample: {outcome}. "
        f"The index returned {index['annual_return']:.0%} a year."
    )


def forecast_model(tables: Tables) -> str:
    """The name, for use in a sentence, of the model that made tomorrow's forecasts."""
    keys = tables["overview"].get("model", ())
    return RECOMMENDED if "ngarch_dcc" in set(keys) else "Heston and Nandi's variance"


def _volatility(tables: Tables) -> Iterator[str]:
    if "overview" in tables:
        volatility = tables["overview"].set_index("ticker")["volatility"]
        index, stocks = volatility.index[0], volatility.iloc[1:]
        sentence = f"Under {forecast_model(tables)}, tomorrow's volatility is "
        sentence += f"{volatility[index]:.1%} a year for {index}"
        ends = [f"{stocks[t]:.1%} for {t}" for t in stocks.sort_values().index]
        if len(ends) > 1:
            sentence += f", and runs from {ends[0]} to {ends[-1]}"
        yield f"{sentence} and {ends[0]}." if len(ends) == 1 else f"{sentence}."


def findings_by_section(tables: Tables) -> dict[str, list[str]]:
    """The findings on the scorecard, fits, options, allocation and backtest, by section.

    `tables` may be those of one part of a run. A section whose tables are missing has no sentences.
    """
    has_paper_part = "wel" in tables
    return {
        "Scorecard": list(_verdict(tables)),
        "Volatility": list(_volatility(tables)),
        "Diagnostics": [_fit(tables), *_independence(tables)] if "diagnostics" in tables else [],
        "Options": [*_recommended_options(tables), *([_options(tables)] if has_paper_part else [])],
        "Allocation": [_allocation(tables)] if "wealth" in tables else [],
        "Backtest": list(backtest_findings(tables)) if "backtest_summary" in tables else [],
    }
