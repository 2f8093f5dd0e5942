"""A fit's estimates as text."""

import numpy as np
import pandas as pd

from mhngarch.model.dcc import Correlation
from mhngarch.model.parameters import NAMES, FactorFit
from mhngarch.output.notes import Note, merged

_POSTERIOR = (
    "Robust: news is bounded, and the estimates are posterior modes. Their errors include the "
    "prior, and the log-likelihood does not."
)


class Summary(str):
    """Text that shows as itself at the prompt."""

    def __repr__(self) -> str:
        return str(self)


def estimates_summary(
    fits: dict[str, FactorFit], rate: float, span: str, dcc: Correlation | None, notes: list[Note]
) -> Summary:
    """The text of `Fit.summary`. `rate` is annual, and `span` names the dates in words."""
    rows = []
    for ticker, fit in fits.items():
        estimates = {k: f"{v:.4g}" for k, v in fit.estimates.items() if not np.isnan(v)}
        if not fit.factor.jump:
            estimates.pop("jump", None)
        if fit.factor.shrunk_lam is not None:
            estimates["shrunk_lam"] = f"{fit.factor.shrunk_lam:.4g}"
        errors = {k: f"({v:.2g})" for k, v in fit.std_errors.items() if not np.isnan(v)}
        totals = {"persistence": f"{fit.factor.persistence:.4f}", "loglik": f"{fit.loglik:.1f}"}
        rows += [pd.Series(estimates | totals, name=ticker), pd.Series(errors, name="")]
    table = pd.DataFrame(rows)
    order = [name for name in [*NAMES, "jump", "shrunk_lam", *totals] if name in table]
    lines = [
        f"{fit.factor.family}(1,1), {fit.specification} specification, risk-free rate {rate:.2%}",
        f"Index {next(iter(fits))}, {span}",
        table[order].fillna("").to_string(),
        "Daily decimal units; sandwich standard errors in parentheses.",
        *([_POSTERIOR] if fit.model.robust else []),
        "A stock's log-likelihood is conditional on the index's return.",
        *([f"Correlated shocks: {dcc}."] if dcc else []),
        *(f"{note.severity.capitalize()}: {note.message}" for note in merged(notes)),
    ]
    return Summary("\n".join(lines))
