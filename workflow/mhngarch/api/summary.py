"""A fit's estimates as text."""

import numpy as np
import pandas as pd

from mhngarch.model.dcc import Correlation
from mhngarch.model.parameters import FactorFit
from mhngarch.output.notes import Note, merged


class Summary(str):
    """Text that shows as itself at the prompt."""

    def __repr__(self) -> str:
        return str(self)


def model_title(fit: FactorFit) -> str:
    """The model in words."""
    if fit.model.is_builtin:
        return f"{fit.factor.family}(1,1), {fit.specification} specification"
    return f"{fit.factor.family} with {fit.model.shock.key} shocks"


def estimated_names(fits: dict[str, FactorFit]) -> list[str]:
    """The parameters that any of the fits has, in their model's order."""

    def has(fit: FactorFit, name: str) -> bool:
        value = fit.estimates.get(name, np.nan)
        return not np.isnan(value) and (name != "jump" or value > 0)

    names = next(iter(fits.values())).model.names
    return [name for name in names if any(has(fit, name) for fit in fits.values())]


def remarks_on(fits: dict[str, FactorFit]) -> list[str]:
    """What a reader of the estimates needs to know."""
    remarks = []
    if any(fit.priors for fit in fits.values()):
        robust = next(iter(fits.values())).model.robust
        remarks.append(
            f"{'Robust: news is bounded, and the' if robust else 'The'} estimates are posterior "
            "modes. Their errors include the prior, and the log-likelihood does not."
        )
    return [*remarks, "A stock's log-likelihood is conditional on the index's return."]


def estimates_summary(
    fits: dict[str, FactorFit], rate: float, span: str, dcc: Correlation | None, notes: list[Note]
) -> Summary:
    """The text of `Fit.summary`. `rate` is annual, and `span` names the dates in words."""
    rows = []
    for ticker, fit in fits.items():
        values = fit.estimates | {"jump": fit.factor.jump or None}
        values |= {"shrunk_lam": fit.factor.shrunk_lam}
        shown = {name: f"{value:.4g}" for name, value in values.items() if pd.notna(value)}
        if pd.notna(fit.factor.persistence):
            shown["persistence"] = f"{fit.factor.persistence:.4f}"
        shown["loglik"] = f"{fit.loglik:.1f}"
        errors = {name: f"({se:.2g})" for name, se in fit.std_errors.items() if pd.notna(se)}
        errors |= dict.fromkeys(fit.fixed, "(fixed)")
        rows += [pd.Series(shown, name=ticker), pd.Series(errors, name="")]
    table = pd.DataFrame(rows)
    order = [*estimated_names(fits), "shrunk_lam", "persistence", "loglik"]
    lines = [
        f"{model_title(fit)}, risk-free rate {rate:.2%}",
        f"Index {next(iter(fits))}, {span}",
        table.filter(order).fillna("").to_string(),
        "Daily decimal units; sandwich standard errors in parentheses.",
        *remarks_on(fits),
        *([f"Correlated shocks: {dcc}."] if dcc and len(fits) > 1 else []),
        *(f"{note.severity.capitalize()}: {note.message}" for note in merged(notes)),
    ]
    return Summary("\n".join(lines))
