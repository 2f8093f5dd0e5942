"""The outlook's section on a model that the config names. Without one there is none."""

from collections.abc import Iterator

from mhngarch.report.units import Tables, headed
from mhngarch.report.views import View

SECTION = "Your model"


def own_model_findings(tables: Tables) -> Iterator[str]:
    """Yield a sentence that names the model, and says where its results are."""
    if "own_model" in tables:
        yield (
            f"Your model is {tables['own_model']['specification'].iloc[0]}. It is shown here and "
            "in any backtest; the other sections use the recommended model. `mhngarch.load` opens "
            "fits/own_model.json, given the same `variance` and `shocks`."
        )


def own_model_views(tables: Tables) -> Iterator[View]:
    """Yield its forecasts with its tests, and its estimates."""
    if "own_model" not in tables:
        return
    rows = tables["own_model"]
    headings = {
        "ticker": "Ticker",
        "volatility": "Volatility (% a year)",
        "VaR": f"{100 * rows['level'].max():g}% VaR (% a day)",
        "loglik": "Log-likelihood",
        "bic": "BIC",
        "arch_lm_p": "ARCH-LM, p",
        "pit_p": "Fit of the shocks, p",
    }
    note = "For the next day. A lower BIC is better, and a small p-value speaks against the model."
    yield View(SECTION, "Forecasts and tests", "own_model", note, headed(rows, headings))
    names = [name.removesuffix("_se") for name in rows if name.endswith("_se")]
    names = [name for name in names if name in rows and rows[name].notna().any()]
    errors = headed(rows, {f"{name}_se": name for name in names})
    shown = headed(rows, {"ticker": "Ticker"} | {name: name for name in names})
    note = "Daily decimal returns, with standard errors below."
    yield View(SECTION, "Estimates", "own_model", note, shown, errors)
