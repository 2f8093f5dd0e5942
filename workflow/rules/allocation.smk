"""The CRRA investor: weights, wealth, wealth-equivalent losses and sensitivities."""


rule allocation:
    """Each pair's first-day weights, beside the printed formula's."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        layout.table("allocation"),
        layout.table("allocation_notes"),
    log:
        layout.log("allocation"),
    params:
        settings=layout.settings("gamma", "gammas", "horizon"),
        code=layout.code("allocation.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/allocation.py"


rule wealth:
    """Wealth and weights on the fitted days, and simulated ahead."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        layout.table("wealth"),
        layout.table("wealth_weights"),
        layout.table("wealth_fan"),
        layout.table("wealth_pairs"),
    log:
        layout.log("wealth"),
    params:
        settings=layout.settings("gamma", "horizon", "wealth_paths", "seed"),
        code=layout.code("wealth.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/wealth.py"


rule wel:
    """Wealth-equivalent losses against both benchmarks."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        layout.table("wel"),
        latex=layout.path("tables", "wel.tex"),
    log:
        layout.log("wel"),
    params:
        settings=layout.settings("gammas", "horizon", "wel_paths", "seed"),
        description=lambda wildcards: layout.description,
        code=layout.code("wel.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/wel.py"


rule costs:
    """What it costs to ignore heavy tails, changing variance, correlation and estimation error."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        layout.table("costs"),
        latex=layout.path("tables", "costs.tex"),
    log:
        layout.log("costs"),
    params:
        settings=layout.settings("gamma", "horizon"),
        description=lambda wildcards: layout.description,
        code=layout.code("costs.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/costs.py"


rule sensitivity:
    """Weights against a, rho and gamma; central differences; RMSS."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        layout.table("sensitivity"),
        layout.table("sensitivity_differences"),
        layout.table("sensitivity_rmss"),
        latex=layout.path("tables", "sensitivity_rmss.tex"),
    log:
        layout.log("sensitivity"),
    params:
        settings=layout.settings(
            "gamma",
            "gammas",
            "horizon",
            "sensitivity_a",
            "sensitivity_rho",
            "step_a",
            "step_rho",
            "step_gamma",
        ),
        description=lambda wildcards: layout.description,
        code=layout.code("sensitivity.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/sensitivity.py"


use rule figure_innovations as figure_costs with:
    input:
        layout.table("costs"),
    output:
        **figure("costs", "Allocation"),
    log:
        layout.log("figures/costs"),
    params:
        plan=plan("costs", "explanation.costs"),


use rule figure_innovations as figure_wealth with:
    input:
        layout.table("wealth_pairs"),
    output:
        **figure("wealth", "Allocation"),
    log:
        layout.log("figures/wealth"),
    params:
        plan=plan("wealth", "wealth.by_pair", events=config["events"], featured=layout.featured),


use rule figure_innovations as figure_wealth_fan with:
    input:
        layout.table("wealth_fan"),
    output:
        **figure("wealth_fan", "Allocation"),
    log:
        layout.log("figures/wealth_fan"),
    params:
        plan=plan("wealth_fan", "wealth.fan"),


use rule figure_innovations as figure_wel with:
    input:
        layout.table("wel"),
        COMPARISON,
    output:
        **figure("wel", "Allocation", "stocks"),
    log:
        layout.log("figures/wel"),
    params:
        plan=plan("wel", "allocation.pair_wel"),


use rule figure_innovations as figure_wel_portfolio with:
    input:
        layout.table("wel"),
    output:
        **figure("wel_portfolio", "Allocation"),
    log:
        layout.log("figures/wel_portfolio"),
    params:
        plan=plan("wel_portfolio", "allocation.portfolio_wel"),


use rule figure_innovations as figure_sensitivity_a with:
    input:
        layout.table("sensitivity"),
        COMPARISON,
    output:
        **figure("sensitivity_a", "Allocation", "stocks"),
    log:
        layout.log("figures/sensitivity_a"),
    params:
        plan=plan("sensitivity_a", "allocation.weights", parameter="a", gamma=config["gamma"]),


use rule figure_innovations as figure_sensitivity_rho with:
    input:
        layout.table("sensitivity"),
        COMPARISON,
    output:
        **figure("sensitivity_rho", "Allocation", "stocks"),
    log:
        layout.log("figures/sensitivity_rho"),
    params:
        plan=plan("sensitivity_rho", "allocation.weights", parameter="rho", gamma=config["gamma"]),


use rule figure_innovations as figure_sensitivity_gamma with:
    input:
        layout.table("sensitivity"),
        COMPARISON,
    output:
        **figure("sensitivity_gamma", "Allocation", "stocks"),
    log:
        layout.log("figures/sensitivity_gamma"),
    params:
        plan=plan("sensitivity_gamma", "allocation.weights", parameter="gamma"),
