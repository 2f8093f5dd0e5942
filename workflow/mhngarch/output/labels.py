"""How figures and the report name the models, strategies and groups that tables give as keys."""

WHOLE_PORTFOLIO, CASH = "(portfolio)", "(cash)"
EQUAL_WEIGHTS, ALL_PEERS = "(equal weights)", "(all peer groups)"
ALL_ASSETS, SLOW_FILTERS, OTHER_FILTERS = "(all)", "(slow filters)", "(other filters)"
ALL_STOCKS = "(all stocks)"
YOUR_MANDATE, YOUR_HOLDINGS = "your_mandate", "your_holdings"

_MODELS = {
    "mhn_nig": "MHN-NIG",
    "mhn_gaussian": "MHN-Gaussian",
    "arfima_figarch": "ARFIMA-FIGARCH",
    "gjr_skewt": "GJR skewed t",
    "ewma": "EWMA",
    "ngarch": "NGARCH",
}
_JOINT_MODELS = {
    "mhn_dcc": "MHN-DCC",
    "mhn_nig": _MODELS["mhn_nig"],
    "gjr_dcc": "GJR-DCC",
    "ledoit_wolf": "Ledoit-Wolf",
    "ngarch_dcc": "NGARCH-DCC",
}
_RULES = {
    "min_variance_shorts_": "Minimum variance with shorts",
    "min_variance_": "Minimum variance",
    "default_portfolio_": "Shrunk premia",
}


class _Labels(dict[str, str]):
    """A user's model is shown by its own name, and so are its strategies."""

    def __missing__(self, key: str) -> str:
        for prefix, rule in _RULES.items():
            if key.startswith(prefix):
                return f"{rule}, {self[key.removeprefix(prefix)]}"
        return f"{self[key.removesuffix('_dcc')]}-DCC" if key.endswith("_dcc") else key


_NAMED = {
    **_MODELS,
    **_JOINT_MODELS,
    "shrunk_long_only": "Shrunk premia, MHN-DCC",
    "shrunk_long_only_ngarch": "Shrunk premia, NGARCH-DCC",
    "nig": "NIG",
    "gaussian": "Gaussian",
    "mhn": "MHN-GARCH",
    "baseline": "ARFIMA-FIGARCH",
    "baseline_long_run": "ARFIMA-FIGARCH, long-run means",
    "optimal": "Optimal",
    "merton_sample": "Merton (sample)",
    "merton_model": "Merton (model)",
    "crra": "CRRA closed form",
    "myopic_long_only": "Myopic, long only",
    "merton": "Merton",
    "equal_weights": "Equal weights",
    "index": "Index",
    YOUR_MANDATE: "Your mandate",
    YOUR_HOLDINGS: "Your holdings",
}
LABELS = _Labels(_NAMED)
UNFORESEEN = "The VaR does not foresee earnings days; to include them, give `earnings`."

VERDICTS = ("reproduced", "partly", "not reproduced", "not comparable")
PAPER_SECTIONS = {
    "Abstract": "Abstract",
    "3.1": "3.1 Data",
    "Table 1": "Table 1",
    "3.3": "3.3 Estimates",
    "3.4": "3.4 Options",
    "4.1": "4.1 Allocation",
    "4.2": "4.2 Frontiers",
    "4.3": "4.3 Wealth-equivalent loss",
    "4.4": "4.4 Sensitivities",
    "5": "5 Conclusion",
}
IGNORED = {
    "tails": "Heavy tails",
    "changing_variance": "Changing correlation",
    "correlation": "Correlation",
    "estimation_error": "Estimation error",
}
AS_PRINTED_NOTE = (
    "The recipe was found after seeing the printed table: NIG shocks with a variance of 2, a rate "
    "of 1%, and lambda as the returns' mean over their variance, cut off at 1 in size. Beta, theta "
    "and lambda12 are not rebuilt. They and lambda are taken as printed when omega, alpha, a and "
    "mu are computed."
)
# Why a claim is not reproduced, by the scorecard's `cause`: a title, and the reason.
CAUSES = {
    "lambda": (
        "Their reward for risk is cut off",
        "Weights and expected returns follow lambda. The printed one is a ratio of sample moments "
        "that is cut off at 1 in size, while ours maximises the likelihood.",
    ),
    "shocks": (
        "Their shocks have a variance of 2",
        "So their h is half the variance of returns, and their parameters are in other units. With "
        "that law and a rate of 1% the printed values can be rebuilt.",
    ),
    "search": (
        "Their search stopped early",
        "Theta and lambda12 are still near 0, so their model has almost no leverage effect. At the "
        "maximum of the likelihood it has one, which shapes the smiles.",
    ),
    "baseline": (
        "The data do not pin the baseline down",
        "Its AR and MA roots nearly cancel, and most printed rows lie outside the region in which "
        "arch keeps the variance positive.",
    ),
    "model": (
        "The model does not behave as the text says",
        "These follow from the paper's equations, whatever the estimates.",
    ),
    "text": (
        "The text disagrees with the paper",
        "Its own table, or another passage, says otherwise.",
    ),
    "unstated": ("A setting is not stated", "The value depends on one that the paper omits."),
    "data": ("This run lacks the data", "Each claim's reason says what it needs."),
    "unknown": ("Not explained", "We found no cause for these differences."),
    "": ("Reproduced", "Our estimates give what the paper says."),
}
