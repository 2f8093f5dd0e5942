"""Rewrite the results in the docs and the README.

    update.py PAPER_RUN SAMPLE_RUN
    update.py --long DOW_WALK_FORWARD SAMPLE_WALK_FORWARD DOW_WITH_EARNINGS

Every run needs its backtest. Only text between `<!-- name -->` and `<!-- end -->` is replaced.
"""

import re
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from PIL import Image

from mhngarch.output.labels import ALL_ASSETS, ALL_PEERS, ALL_STOCKS, LABELS
from mhngarch.report.claims import claim_sections
from mhngarch.report.findings import backtest_findings, findings_by_section
from mhngarch.run.tables import read_table

DOCS = Path(__file__).resolve().parent
FIGURES = ("verdicts", "paper_loadings", "wealth")
WITH_DATES = "Dow, with dates"
LONG_RUNS = ("Dow", "Sample", WITH_DATES)
HARD_DAY_MODELS = ("ngarch", "gjr_skewt", "arfima_figarch", "ewma", "mhn_nig")
STRATEGIES = (
    *("shrunk_long_only_ngarch", "shrunk_long_only", "equal_weights", "index"),
    *(f"min_variance_{model}" for model in ("ngarch_dcc", "mhn_dcc", "gjr_dcc", "ledoit_wolf")),
    *("myopic_long_only", "crra", "merton"),
)
Tables = dict[str, pd.DataFrame]


def markdown(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(header)
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(s, 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        for s in sentences
    )


def forecast_rows(name: str, tables: Tables) -> list[list[str]]:
    def score(row: dict, key: str) -> str:
        statistic = row[f"{key}_dm_ngarch"]
        return f"{row[key]:.3f}" + ("" if pd.isna(statistic) else f" ({statistic:+.1f})")

    return [
        [
            name,
            LABELS[row["model"]],
            score(row, "qlike"),
            score(row, "log_score"),
            f"{row['qlike_in_mcs']}, {row['log_score_in_mcs']} of {row['assets']}",
            f"{row['breach_rate_95']:.1%}, {row['breach_rate_99']:.2%}",
            ", ".join(
                str(row[f"{test}_rejects_99"]) for test in ("kupiec", "christoffersen", "es")
            ),
        ]
        for row in shown(name, tables["backtest_summary"]).to_dict("records")
    ]


def shown(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The recommended model first. A calendar changes only the models that are told of it."""
    rows = rows[rows["model"].str.match("ngarch|gjr")] if name == WITH_DATES else rows
    return rows.sort_values("model", key=lambda m: ~m.str.startswith("ngarch"), kind="stable")


def hard_days(tables: Tables, kind: str) -> pd.DataFrame:
    rows = tables[f"backtest_{kind}"]
    return rows[rows["ticker"] == ALL_STOCKS].set_index("model")


def hard_day_rows(name: str, tables: Tables) -> list[list[str]]:
    kind = "earnings" if name == WITH_DATES else "crisis"
    rows = hard_days(tables, kind).loc[list(HARD_DAY_MODELS)]
    count = rows["days" if name == WITH_DATES else "dates"].iloc[0]
    cells = [f"{row.breach_rate_99:.1%}; {row.volatility_ratio:.2f}" for row in rows.itertuples()]
    return [[name, f"{count:,} {kind} days", *cells]]


def tested_portfolios(tables: Tables, table: str = "backtest_risk") -> pd.DataFrame:
    rows = tables[table]
    return rows[(rows["level"] == 0.99) & ~rows["portfolio"].isin([ALL_PEERS, ALL_ASSETS])]


def risk_rows(name: str, tables: Tables) -> list[list[str]]:
    ten_days = tested_portfolios(tables, "backtest_ten_day_risk").groupby("model")["breach_rate"]
    return [
        [
            name,
            LABELS[model],
            f"{rows['volatility_ratio'].mean():.2f}",
            "{:.2%} ({:.2%} to {:.2%})".format(*rows["breach_rate"].agg(["mean", "min", "max"])),
            f"{100 * (rows['breach_rate'] - 0.01).abs().mean():.2f}",
            f"{rows['es_ratio'].mean():.2f}",
            ", ".join(map(str, (rows[["kupiec_p", "christoffersen_p", "es_p"]] < 0.05).sum()))
            + f" of {len(rows)}",
            f"{rows['crisis_breaches'].sum() / rows['crisis_days'].sum():.1%}",
            f"{ten_days.mean()[model]:.2%}",
        ]
        for model, rows in shown(name, tested_portfolios(tables)).groupby("model", sort=False)
    ]


def portfolio_rows(runs: Iterable[Tables]) -> list[list[str]]:
    def cells(row: pd.Series) -> list[str]:
        worth = 100 * row[[f"certainty_equivalent{end}" for end in ("", "_low", "_high")]]
        return [
            f"{row['volatility']:.1%}",
            f"{row['max_drawdown']:.0%}",
            f"{row['turnover']:,.0f}",
            row["note"] or "{:.1f}% ({:.0f} to {:.0f})".format(*worth),
        ]

    results = [tables["backtest_performance"].set_index("strategy") for tables in runs]
    return [
        [LABELS[strategy], *(cell for own in results for cell in cells(own.loc[strategy]))]
        for strategy in STRATEGIES
    ]


def folded_claims(scorecard: pd.DataFrame) -> str:
    parts = []
    for section in claim_sections(scorecard):
        parts.append(f"<details><summary><b>{section.title}</b>: {section.tally}</summary>")
        parts.append(markdown(section.rows, section.rows.to_numpy()))
        parts += [f"**Note {number}.** {text}" for number, text in section.notes.items()]
        parts.append("</details>")
    return "\n\n".join(parts)


def blocks(paper: Tables, sample: Tables) -> dict[str, str]:
    runs, found = {"Paper": paper, "Sample": sample}, findings_by_section(paper)
    options = [line for line in found["Options"] if "NGARCH" not in line]
    return {
        "headline": bullets([*found["Scorecard"], *options]),
        "verdicts": textwrap.fill(" ".join(found["Scorecard"]), 100),
        "findings": bullets([*found["Diagnostics"], *options, *found["Allocation"]]),
        "scorecard": folded_claims(paper["scorecard"]),
        "backtest_findings": bullets(f"{n}: {next(backtest_findings(t))}" for n, t in runs.items()),
    }


def long_headline(dow: Tables, sample: Tables, dated: Tables) -> list[str]:
    def lead(tables: Tables) -> str:
        rows = tables["backtest_summary"].set_index("model")
        return f"{rows.loc['gjr_skewt', 'log_score_dm_ngarch']:+.1f}"

    def breaches(tables: Tables, model: str) -> str:
        rates = tested_portfolios(tables).groupby("model")["breach_rate"].mean()
        return f"{rates[model]:.2%}"

    results = dow["backtest_performance"].set_index("strategy")
    worth, drawdown = results["certainty_equivalent"], results["max_drawdown"]
    crisis = hard_days(dow, "crisis")["breach_rate_99"]
    earnings, default = hard_days(dated, "earnings")["breach_rate_99"], STRATEGIES[0]
    return [
        f"Walked forward for {results.loc['index', 'days'] / 252:.0f} years on the Dow, where it "
        "was chosen, the recommended model's log score against GJR-GARCH with skewed t has a "
        f"Diebold-Mariano statistic of {lead(dow)}. On the sample since 1993 it is {lead(sample)}.",
        f"The Dow stocks' 99% VaR is breached on {crisis['ngarch']:.1%} of crisis days and, given "
        f"a calendar, {earnings['ngarch']:.1%} of earnings days. The paper's model has "
        f"{crisis['mhn_nig']:.1%} and {earnings['mhn_nig']:.0%}. Portfolios breach on "
        f"{breaches(dow, 'ngarch_dcc')} of all days, and {breaches(sample, 'ngarch_dcc')} on the "
        "sample.",
        f"After costs, the default portfolio is worth a certain {worth[default]:.1%} a "
        f"year, with a drawdown of {drawdown[default]:.0%}. Equal weights give "
        f"{worth['equal_weights']:.1%} and {drawdown['equal_weights']:.0%}, and the index "
        f"{worth['index']:.1%} and {drawdown['index']:.0%}. The paper's optimal rule draws down "
        f"{drawdown['crra']:.0%}.",
    ]


def long_blocks(runs: dict[str, Tables]) -> dict[str, str]:
    headers = {
        forecast_rows: "Data|Model|QLIKE|Log score|In sets|Breaches 95, 99|Rejected at 99",
        hard_day_rows: "|".join(["Data", "Days", *map(LABELS.get, HARD_DAY_MODELS)]),
        risk_rows: "Data|Model|Volatility ratio|Breaches (range)|Points from 1%|Loss over ES|"
        "Rejected|Crisis days|Ten days",
    }
    traded = {name: tables for name, tables in runs.items() if name != WITH_DATES}
    measures = [h for name in traded for h in (f"{name}: risk", "Drawdown", "Turnover", "CE (95%)")]
    return {
        rows.__name__: markdown(header.split("|"), [r for run in runs.items() for r in rows(*run)])
        for rows, header in headers.items()
    } | {"portfolio_rows": markdown(["Strategy", *measures], portfolio_rows(traded.values()))}


def backtested(run: Path) -> Tables:
    daily = ("_forecasts", "backtest_weights")
    paths = [path for path in run.glob("tables/*.csv") if not path.stem.endswith(daily)]
    tables = {path.stem: read_table(path) for path in paths}
    if not {"backtest_summary", "backtest_risk"} <= tables.keys():
        sys.exit(f"{run} has no backtest. Run `snakemake backtest` for it.")
    return tables


def rewrite(text_of: dict[str, str]) -> None:
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        page.write_text(
            re.sub(
                rf"(?s)<!-- ({'|'.join(text_of)}) -->\n.*?<!-- end -->",
                lambda match: f"<!-- {match[1]} -->\n{text_of[match[1]]}\n<!-- end -->",
                page.read_text(),
            )
        )


def copy_figures(run: Path, names: Iterable[str]) -> None:
    (DOCS / "figures").mkdir(exist_ok=True)
    for name in names:
        with Image.open(run / "figures" / f"{name}.png") as image:
            small = image.convert("RGB").resize(
                (image.width * 2 // 3, image.height * 2 // 3), Image.Resampling.LANCZOS
            )
            small.save(DOCS / "figures" / f"{name}.png", optimize=True)


def main(paper_run: Path, sample_run: Path) -> None:
    paper, sample = backtested(paper_run), backtested(sample_run)
    if "paper_comparison" not in paper:
        sys.exit("Give a run on the paper's data, and then one on the sample.")
    rewrite(blocks(paper, sample))
    copy_figures(paper_run, FIGURES)


def main_long(*folders: Path) -> None:
    runs = dict(zip(LONG_RUNS, map(backtested, folders), strict=True))
    if runs[WITH_DATES]["backtest_earnings"].empty:
        sys.exit(f"{folders[-1]} has no earnings days. Run it with `earnings`.")
    rewrite(long_blocks(runs) | {"walk_forward_headline": bullets(long_headline(*runs.values()))})
    copy_figures(folders[0], ["backtest_risk"])


if __name__ == "__main__":
    runs = [Path(argument) for argument in sys.argv[1:] if argument != "--long"]
    if len(runs) != (len(LONG_RUNS) if "--long" in sys.argv else 2):
        sys.exit(__doc__)
    (main_long if "--long" in sys.argv else main)(*runs)
