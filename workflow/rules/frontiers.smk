"""Efficient frontiers under the baseline, the paper's model and the recommended one."""

FRONTIER_SETTINGS = layout.settings("frontier_points", "scenarios", "seed")
SHOWN_MODELS = ["baseline", "mhn"]
PAPER_FRONTIER_INPUTS = {
    "fits": PAPER_FITS,
    "correlation": CORRELATION_FIT,
    "baselines": layout.each(BASELINE_FIT),
    "baseline": layout.table("baseline_filtered"),
    "prices": layout.prices(),
}


rule markowitz:
    """Mean-variance frontiers. With a level, the same script gives CVaR frontiers."""
    input:
        **PAPER_FRONTIER_INPUTS | {"fits": MHN_FITS, "ngarch_correlation": CORRELATION_FITS["ngarch"]},
    output:
        layout.table("markowitz"),
        layout.table("markowitz_weights"),
        layout.table("frontier_notes"),
    log:
        layout.log("markowitz"),
    params:
        settings=FRONTIER_SETTINGS,
        level=None,
        code=layout.code("frontiers.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/frontiers.py"


# Without the recommended model, whose settings must not redraw the paper's figures.
use rule markowitz as paper_markowitz with:
    input:
        **PAPER_FRONTIER_INPUTS,
    output:
        layout.table("paper/markowitz"),
        layout.table("paper/markowitz_weights"),
        layout.table("paper/frontier_notes"),
        long_run=layout.table("paper/markowitz_long_run"),
    log:
        layout.log("paper_markowitz"),


use rule markowitz as cvar95 with:
    input:
        **PAPER_FRONTIER_INPUTS,
    output:
        layout.table("cvar95"),
        layout.table("cvar95_weights"),
    log:
        layout.log("cvar95"),
    params:
        settings=FRONTIER_SETTINGS,
        level=0.95,
        code=layout.code("frontiers.py"),


use rule markowitz as cvar99 with:
    input:
        **PAPER_FRONTIER_INPUTS,
    output:
        layout.table("cvar99"),
        layout.table("cvar99_weights"),
    log:
        layout.log("cvar99"),
    params:
        settings=FRONTIER_SETTINGS,
        level=0.99,
        code=layout.code("frontiers.py"),


use rule figure_innovations as figure_markowitz with:
    input:
        layout.table("paper/markowitz"),
        layout.table("paper/markowitz_long_run"),
    output:
        **figure("markowitz", "Frontiers"),
    log:
        layout.log("figures/markowitz"),
    params:
        plan=plan("markowitz", "frontiers.with_long_run"),


use rule figure_innovations as figure_cvar95 with:
    input:
        layout.table("cvar95"),
    output:
        **figure("cvar95", "Frontiers"),
    log:
        layout.log("figures/cvar95"),
    params:
        plan=plan("cvar95", "frontiers.cvar", level=95, models=SHOWN_MODELS),


use rule figure_innovations as figure_cvar99 with:
    input:
        layout.table("cvar99"),
    output:
        **figure("cvar99", "Frontiers"),
    log:
        layout.log("figures/cvar99"),
    params:
        plan=plan("cvar99", "frontiers.cvar", level=99, models=SHOWN_MODELS),
