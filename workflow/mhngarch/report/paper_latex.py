"""The rebuilt Table 1 and the costs of what an investor ignores, in LaTeX."""

import pandas as pd

from mhngarch.output.labels import AS_PRINTED_NOTE, IGNORED, WHOLE_PORTFOLIO
from mhngarch.report.latex import escape, fragment, longtable, table_line, three_figures

# Each parameter's heading, the power of ten that it is multiplied by, and its decimals.
_REBUILT = {
    "mu": (r"$10^5\mu$", 5, 2),
    "omega": (r"$10^6\omega$", 6, 1),
    "alpha": (r"$10^6\alpha$", 6, 1),
    "lam": (r"$\lambda$", 0, 3),
    "a": ("$a$", 0, 3),
}


def reconstruction_latex(cells: pd.DataFrame, description: str) -> str:
    """Each printed cell beside its rebuilt value, which has a star if the two agree."""
    lines = []
    for ticker, rows in cells.groupby("ticker", sort=False):
        shown = dict.fromkeys(_REBUILT, " & ")
        for cell in rows.to_dict("records"):
            _, power, decimals = _REBUILT[cell["parameter"]]
            pair = (f"${cell[key] * 10**power:.{decimals}f}$" for key in ("printed", "rebuilt"))
            star = r"\rlap{$^*$}" * cell["agrees"]
            shown[cell["parameter"]] = " & ".join(pair) + star
        lines.append(table_line([escape(str(ticker)), *shown.values()]))
    headings = ["Asset", *(f"{heading} & rebuilt" for heading, *_ in _REBUILT.values())]
    caption = (
        "The paper's Table 1, printed and rebuilt from prices, in its units; $^*$ agrees. "
        f"{escape(AS_PRINTED_NOTE)} {escape(description)}"
    )
    table = longtable("reconstruction", caption, "l" + "rr" * len(_REBUILT), headings, lines)
    return fragment(table, size="scriptsize")


def costs_latex(costs: pd.DataFrame, description: str) -> str:
    """The wealth-equivalent loss from each thing ignored, by pair, at one risk aversion."""
    lines = []
    for ticker, rows in costs.groupby("ticker", sort=False):
        name = r"\midrule All assets" if ticker == WHOLE_PORTFOLIO else escape(str(ticker))
        lines.append(table_line([name, *map(three_figures, 100 * rows["wel"])]))
    headings = ["Stock", *(IGNORED[name] for name in costs["ignored"].unique())]
    caption = (
        r"Wealth-equivalent loss from ignoring each feature, in \% of wealth, when each stock is "
        rf"held with the index at $\gamma = {costs['gamma'].iloc[0]:g}$; -- marks no value. "
        f"{escape(description)}"
    )
    return fragment(longtable("costs", caption, "l" + "r" * len(IGNORED), headings, lines))
