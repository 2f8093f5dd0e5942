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
LABELS = {
    **_MODELS,
    **{f"min_variance_{key}": f"Minimum variance, {name}" for key, name in _MODELS.items()},
    **_JOINT_MODELS,
    **{f"min_variance_{key}": f"Minimum variance, {name}" for key, name in _JOINT_MODELS.items()},
    **{
        f"min_variance_shorts_{key}": f"Minimum variance with shorts, {name}"
        for key, name in _JOINT_MODELS.items()
    },
    "shrunk_long_only": "Shrunk premia, MHN-DCC",
    "shrunk_long_only_ngarch": "Shrunk premia, NGARCH-DCC",
    "mhn": "MHN-GARCH",
    "baseline": "ARFIMA-FIGARCH",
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
UNFORESEEN = "The VaR does not foresee earnings days; to include them, give `earnings`."

VERDICTS = ("reproduced", "partly", "not reproduced", "not comparable")
PAPER_SECTIONS = {
    "3.1": "3.1 Data",
    "Table 1": "Table 1",
    "3.3": "3.3 Estimates",
    "3.4": "3.4 Options",
    "4.1": "4.1 Allocation",
    "4.2": "4.2 Frontiers",
    "4.3": "4.3 Wealth-equivalent loss",
    "4.4": "4.4 Sensitivities",
}
