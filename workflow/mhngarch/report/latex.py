"""The paper's tables in LaTeX, for the booktabs and longtable packages. Each has a label."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
from pylatexenc.latexencode import RULE_DICT, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

from mhngarch.model.parameters import FactorFit
from mhngarch.output.labels import LABELS, WHOLE_PORTFOLIO
from mhngarch.report.claims import claim_sections, preamble

# At the start of a row, LaTeX would take [ and * for arguments of the line break before it. Its
# default font prints | as a dash, and an empty line would end the cell.
_IN_TABLES = {ord("["): "{[}", ord("*"): "{*}", ord("|"): r"\textbar", ord("\n"): " "}
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, _IN_TABLES), "defaults"],
    unknown_char_warning=False,
)
# Each column's heading, the power of ten that it is multiplied by, and its decimals.
_SHAPE = {"eta": (r"\eta", 0, 2), "skew": (r"\mathrm{skew}", 0, 2)}
_MHN = {
    "mu": (r"\mu", 4, 2),
    "omega": (r"\omega", 6, 2),
    "alpha": (r"\alpha", 6, 2),
    "beta": (r"\beta", 0, 3),
    "theta": (r"\theta", 0, 1),
    "lam": (r"\lambda", 0, 2),
    "a": ("a", 0, 3),
    "lam_cross": (r"\lambda_{12}", 0, 2),
} | _SHAPE
_BASELINE = {
    "mu": (r"\mu", 4, 2),
    "ar": (r"\mathrm{AR}", 0, 3),
    "ma": (r"\mathrm{MA}", 0, 3),
    "d_mean": ("d_m", 0, 3),
    "omega": (r"\omega", 6, 2),
    "alpha": (r"\alpha", 0, 3),
    "beta": (r"\beta", 0, 3),
    "d_vol": ("d_v", 0, 3),
} | _SHAPE
_NOTE = (
    r"Daily decimal units; sandwich standard errors in parentheses. $\dagger$: a bound is active, "
    r"and a parameter on it has no standard error. $\ddagger$: the fit failed or did not converge."
)
_MOST_GAMMAS = 7
_GREEK = "alpha|beta|gamma|delta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|omega"


def escape(text: str) -> str:
    """Escape LaTeX's special characters, so that the text prints as it stands."""
    return str(_ENCODER.unicode_to_latex(text))


def _cell(value: float, power: int, decimals: int, form: str) -> str:
    return "" if math.isnan(value) else form.format(f"{value * 10**power:.{decimals}f}")


def table_line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def longtable(
    label: str, caption: str, alignment: str, headings: Iterable[str], lines: Iterable[str]
) -> str:
    header = rf"\toprule {table_line(headings)} \midrule"
    return "\n".join(
        [
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{caption}}} \label{{tab:{label}}} \\",
            rf"{header} \endfirsthead",
            rf"{header} \endhead",
            r"\bottomrule \endfoot",
            *lines,
            r"\end{longtable}",
        ]
    )


def fragment(*parts: str, size: str = "small", gap: int = 4) -> str:
    """Join `parts` into a file to `\\input`, with its own font size and column gap (in points)."""
    start = rf"\begingroup \{size} \setlength{{\tabcolsep}}{{{gap}pt}}"
    return "\n".join([r"% Needs \usepackage{booktabs,longtable}.", start, *parts, "\\endgroup\n"])


def _panel(table: pd.DataFrame, prefix: str, columns: dict[str, tuple], caption: str) -> str:
    """One model's half of Table 1, from the columns that start with `prefix`."""
    headings = [
        f"$10^{power}{symbol}$" if power else f"${symbol}$" for symbol, power, _ in columns.values()
    ]
    lines = []
    for row in table.to_dict("records"):
        marks = r"$^\dagger$" * bool(row[f"{prefix}bounds"])
        marks += r"$^\ddagger$" * (not row[f"{prefix}converged"])
        estimates, errors = (
            [
                _cell(row.get(f"{prefix}{name}{suffix}", math.nan), power, decimals, form)
                for name, (_, power, decimals) in columns.items()
            ]
            for suffix, form in (("", "${}$"), ("_se", "({})"))
        )
        loglik = _cell(row[f"{prefix}loglik"], 0, 1, "${}$")
        lines.append(" & ".join([escape(row["ticker"]) + marks, *estimates, loglik]) + r" \\*")
        lines.append(" & ".join(["", *errors, ""]) + r" \\ \addlinespace[2pt]")
    label, alignment = f"table1-{prefix.rstrip('_')}", "l" + "r" * (len(columns) + 1)
    headings = ["Asset", *headings, r"$\log L$"]
    return longtable(label, f"{caption} {_NOTE}", alignment, headings, lines)


def table_one_latex(table: pd.DataFrame, description: str) -> str:
    """Our Table 1, as one table a model. `description` names the data set."""
    data = escape(description)
    mhn = (
        rf"MHN-GARCH(1,1) with NIG shocks and $\lambda_{{12}}$ free. {data} A stock's likelihood "
        "is conditional on the index's return, and is not comparable with a univariate one."
    )
    baseline = f"ARFIMA(1,$d_m$,1)-FIGARCH(1,$d_v$,1) with NIG shocks. {data}"
    panels = _panel(table, "mhn_", _MHN, mhn), _panel(table, "baseline_", _BASELINE, baseline)
    return fragment(*panels, size="scriptsize", gap=2)


def three_figures(value: float) -> str:
    """Format a number to three significant figures, with a power of ten if it is tiny or huge."""
    if not math.isfinite(value):
        return "--"
    digits, _, power = (f"{value:#.3g}" if value else "0").partition("e")
    return rf"${digits}{{\times}}10^{{{int(power)}}}$" if power else f"${digits.rstrip('.')}$"


def _symbol(name: str) -> str:
    """A parameter's name as mathematics, if it is a Greek letter with any number."""
    name = {"lam": "lambda", "lam_cross": "lambda12"}.get(name, name)
    if found := re.fullmatch(rf"({_GREEK})(\d*)", name):
        return rf"$\{found[1]}_{{{found[2]}}}$" if found[2] else rf"$\{found[1]}$"
    return escape(name)


def estimates_latex(
    fits: Mapping[str, FactorFit], names: Sequence[str], totals: pd.DataFrame, caption: str
) -> str:
    """Any model's estimates above their standard errors, with each ticker's `totals`."""
    lines = []
    for ticker, fit in fits.items():
        marks = r"$^\dagger$" * bool(fit.bounds) + r"$^\ddagger$" * (not fit.converged)
        values = [three_figures(fit.estimates.get(name, math.nan)) for name in names]
        errors = {
            n: f"({three_figures(se)})" for n, se in fit.std_errors.items() if math.isfinite(se)
        }
        errors |= dict.fromkeys(fit.fixed, "(fixed)")
        sums = [_cell(total, 0, 1, "${}$") for total in totals.loc[ticker]]
        lines.append(" & ".join([escape(ticker) + marks, *values, *sums]) + r" \\*")
        lines.append(table_line(["", *(errors.get(name, "") for name in names), *[""] * len(sums)]))
    headings = ["Asset", *map(_symbol, names), r"$\log L$", "AIC", "BIC"]
    alignment = "l" + "r" * (len(headings) - 1)
    table = longtable("estimates", f"{escape(caption)} {_NOTE}", alignment, headings, lines)
    return fragment(table, size="scriptsize", gap=2)


def _few(gammas: Sequence[float]) -> list[float]:
    """Thin out risk aversions until they fit across a page: to whole numbers, then evenly."""
    whole = [gamma for gamma in gammas if gamma % 1 == 0]
    shown = list(gammas) if len(gammas) <= _MOST_GAMMAS or len(whole) < 2 else whole
    return shown[:: math.ceil(len(shown) / _MOST_GAMMAS)]


def wel_latex(wel: pd.DataFrame, horizon: int, description: str) -> str:
    """The closed-form WEL by pair and risk aversion, as one table a benchmark."""
    closed_form, tables = wel[wel["method"] == "gaussian"], []
    gammas = _few(sorted(closed_form["gamma"].unique()))
    headings = ["Stock", *(rf"$\gamma = {gamma:g}$" for gamma in gammas)]
    for benchmark, rows in closed_form.groupby("benchmark", sort=False):
        lines = []
        for ticker, own in rows.groupby("ticker", sort=False):
            losses = dict(zip(own["gamma"], 100 * own["wel"], strict=True))
            name = r"\midrule All assets" if ticker == WHOLE_PORTFOLIO else escape(str(ticker))
            lines.append(table_line([name, *(three_figures(losses[gamma]) for gamma in gammas)]))
        caption = (
            rf"Wealth-equivalent loss from {LABELS[str(benchmark)]} weights over {horizon} days, "
            r"in \% of wealth, when each stock is held with the index. Gaussian closed form; "
            f"-- marks no value. {escape(description)}"
        )
        label = f"wel-{str(benchmark).replace('_', '-')}"
        tables.append(longtable(label, caption, "l" + "r" * len(gammas), headings, lines))
    return fragment(*tables, size="scriptsize")


def rmss_latex(rmss: pd.DataFrame, gamma: float, description: str) -> str:
    """The root-mean-square sensitivities, at the risk aversion `gamma`."""
    symbols = {"a": "Loading $a$", "rho": r"Correlation $\rho$", "gamma": r"Risk aversion $\gamma$"}
    lines = [
        table_line([symbols[parameter], *map(three_figures, values)])
        for parameter, *values in rmss[["parameter", "index_rmss", "stock_rmss", "rmss"]].to_numpy()
    ]
    caption = (
        "Root-mean-square sensitivity (RMSS) of first-day weights over the pairs, in fractions of "
        rf"wealth for each unit of the parameter, at $\gamma = {gamma:g}$. {escape(description)}"
    )
    headings = ["Parameter", "Index weight", "Stock weight", "Both"]
    return fragment(longtable("rmss", caption, "lrrr", headings, lines))


def _ragged(cell: str) -> str:
    # \raggedright redefines the end of a row, so it is confined to a box.
    return rf"\parbox[t]{{\hsize}}{{\raggedright {cell}\strut}}"


def scorecard_latex(scorecard: pd.DataFrame, description: str) -> str:
    """Each claim's values and verdicts by section. A dagger marks one that rests on a reading."""
    sections, lines = claim_sections(scorecard), []
    widest = max((section.rows.columns.drop("Reason") for section in sections), key=len)
    columns = [name.replace("Rebuilt", "From Table 1") for name in widest]
    has_reading = scorecard["reading"].fillna("") != ""
    for section in sections:
        title = rf"\multicolumn{{{len(columns)}}}{{l}}{{\textbf{{{escape(section.title)}}}}}"
        lines.append(rf"\addlinespace {title} \\*")
        for row, claim in section.rows.drop(columns="Reason").iterrows():
            cells = [escape(cell) for cell in claim] + [""] * (len(columns) - len(claim))
            cells[0] += r"$^\dagger$" * bool(has_reading.loc[row])
            lines.append(table_line(map(_ragged, cells)) + r" \addlinespace[2pt]")
    share = 0.64 / (len(columns) - 1)
    alignment = r"p{0.28\linewidth}" + rf"p{{{share:.3f}\linewidth}}" * (len(columns) - 1)
    caption = (
        r"The paper's claims and our verdicts. $\dagger$: rests on a reading that was chosen after "
        "seeing the numbers, as listed below. For Table 1 itself the second verdict is on its "
        f"rebuilt cells. {escape(description)}"
    )
    table = longtable("scorecard", caption, alignment, map(_ragged, columns), lines)
    notes = [rf"\noindent {escape(text)}\par" for text in preamble(scorecard)]
    return fragment(table, *notes, size="scriptsize", gap=2)
