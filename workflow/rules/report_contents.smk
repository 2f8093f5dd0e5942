"""What each page shows. These are functions because the targets are known only after parsing."""

from mhngarch.report.exhibits import LATEX_TABLES, numbered_figures
from mhngarch.run.parts import settings_of, sources_of

# What the printed Table 1 gives without prices.
PRINTED_TABLES = [
    *("scorecard", "options", "paper/option_notes", "allocation", "allocation_notes", "wel"),
    *("sensitivity_differences", "sensitivity_rmss", "costs"),
]
PRINTED_FIGURES = {
    *("verdicts", "call_surface", "put_surface", "implied_vol_surface", "smiles", "costs"),
    *("wel", "wel_portfolio", "sensitivity_a", "sensitivity_rho", "sensitivity_gamma"),
}
PAPER_TABLES = [
    *PRINTED_TABLES,
    *("paper/parameters", "paper/fit_notes", "baseline_parameters", "diagnostics"),
    *("shock_correlation", "wealth", "paper/frontier_notes"),
    *(["paper_comparison", "table1_comparison", "fragile_fits"] if ON_PAPER_DATA else []),
    *(["reconstruction", "reconstruction_likelihood"] if CAN_REBUILD else []),
]
OUTLOOK_TABLES = [
    *("parameters", "outlook/fit_notes", "overview", "options_ngarch", "outlook/option_notes"),
    *("portfolio", "portfolio_summary", "portfolio_notes", "book", "book_summary"),
    *(["options"] if config["forecast_variance"] == "hn" else []),
    *(["own_model", "own_model_notes"] if HAS_OWN_MODEL else []),
    *(POSITION_TABLES if config["positions"] else []),
    *(CALIBRATION_TABLES if config["quotes"] else []),
]
BACKTEST_TABLES = [
    f"backtest_{part}"
    for part in (
        *("summary", "scores", "coverage", "refits", "performance", "risk"),
        *("crisis", "earnings", "ten_day_risk"),
    )
]
NEED_STOCKS = {
    *("correlation", "shock_correlation", "wel", "markowitz", "cvar95", "cvar99"),
    *("sensitivity_a", "sensitivity_rho", "sensitivity_gamma"),
}
# Once a run has a backtest, the outlook keeps its section, and so keeps it up to date.
HAS_BACKTEST = Path(layout.table("backtest_summary")).exists()


def with_backtest():
    return HAS_BACKTEST or is_asked_for(rules.backtest)


def shown_tables(part):
    announce_page(part)
    if part == "outlook":
        return OUTLOOK_TABLES + BACKTEST_TABLES * with_backtest()
    return [*PRINTED_TABLES, "printed_parameters"] if layout.is_printed else PAPER_TABLES


def shown_figures(part):
    return {
        name: described
        for name, described in FIGURES.items()
        if described["part"] == part
        and (described["section"] != "Backtest" or with_backtest())
        and (layout.stocks or name not in NEED_STOCKS)
        and (name in PRINTED_FIGURES or not layout.is_printed)
    }


def figure_files(part, suffix):
    return {
        name: layout.figure_files(name, suffix, len(described["pages"]))
        for name, described in shown_figures(part).items()
    }


def page_inputs(part):
    return lambda wildcards: {
        "tables": [layout.table(name) for name in shown_tables(part)],
        "captions": [layout.resource(f"captions/{name}.rst") for name in shown_figures(part)],
        "figures": [
            path
            for suffix in ("png", "pdf")
            for pages in figure_files(part, suffix).values()
            for path in pages
        ],
    }


def about_the_run(part):
    return lambda wildcards: {
        "part": part,
        "config": settings_of(part, config),
        "manifest": sources_of(part, config, layout.manifest),
        "rate": layout.settings("rate")["rate"],
        "last_date": layout.manifest.last_date,
        "description": layout.description,
        "figures": shown_figures(part),
    }


def numbered_copies():
    """The file that each file of paper/ is a copy of."""
    copies = {
        f"{stem}.{suffix}": path
        for suffix in ("pdf", "png")
        for path, stem in numbered_figures(figure_files("paper", suffix))
    }
    declared = {str(path) for rule in workflow.rules for path in rule.output}
    for name, stem in LATEX_TABLES.items():
        latex = layout.path("tables", f"{name}.tex")
        if latex in declared and not (layout.is_printed and name == "table1"):
            copies |= {f"{stem}.tex": latex, f"{stem}.csv": layout.table(name)}
    return {layout.path("paper", name): path for name, path in copies.items()}
