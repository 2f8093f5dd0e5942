"""The walk-forward backtest: `snakemake backtest`."""

SCHEDULE_KEYS = [
    *("rate", "days_per_year", "max_persistence", "robust"),
    *(key for key in config if key.startswith("backtest_")),
]
BOOTSTRAP_KEYS = ["bootstrap_draws", "bootstrap_block", "seed"]
INDEX_REFITS = layout.path("parts", "backtest_index.json")
ASSET_FORECASTS = layout.path("parts", "backtest", "{stem}.npz")
OWN_FORECASTS = layout.each(layout.path("parts", "backtest_own", "{stem}.npz")) * HAS_OWN_MODEL


rule backtest_index:
    """The index's factor at every refit."""
    input:
        prices=layout.prices(layout.index),
    output:
        INDEX_REFITS,
    log:
        layout.log("backtest_index"),
    params:
        settings=layout.settings(*SCHEDULE_KEYS),
        earnings=lambda wildcards: layout.manifest.foreseen.get(layout.index, []),
        code=layout.code("backtest_index.py"),
    conda:
        ENVIRONMENT
    script:
        "../scripts/backtest_index.py"


rule backtest_asset:
    """Every model's refits and forecasts for one asset."""
    input:
        prices=lambda wildcards: layout.prices([layout.index, layout.ticker_of[wildcards.stem]]),
        index_fits=INDEX_REFITS,
    output:
        ASSET_FORECASTS,
    log:
        layout.log("backtest_asset/{stem}"),
    params:
        settings=layout.settings(*SCHEDULE_KEYS, "ewma_decay"),
        earnings=lambda wildcards: layout.manifest.foreseen.get(layout.ticker_of[wildcards.stem], []),
        code=layout.code("backtest_asset.py"),
    group:
        "backtests"
    conda:
        ENVIRONMENT
    script:
        "../scripts/backtest_asset.py"


if HAS_OWN_MODEL:

    rule backtest_own:
        """The refits and forecasts of the user's own model, for every asset."""
        input:
            prices=layout.prices(),
        output:
            OWN_FORECASTS,
        log:
            layout.log("backtest_own"),
        params:
            model=OWN_MODEL,
            settings=layout.settings(*SCHEDULE_KEYS),
            earnings=lambda wildcards: layout.manifest.foreseen,
            code=layout.code("backtest_own.py"),
        conda:
            ENVIRONMENT
        script:
            "../scripts/backtest_own.py"


rule backtest_scores:
    """Scores and tests of the forecasts."""
    input:
        assets=layout.each(ASSET_FORECASTS),
        own=OWN_FORECASTS,
        prices=layout.prices(),
    output:
        summary=layout.table("backtest_summary"),
        scores=layout.table("backtest_scores"),
        coverage=layout.table("backtest_coverage"),
        refits=layout.table("backtest_refits"),
        forecasts=layout.table("backtest_forecasts"),
        crisis=layout.table("backtest_crisis"),
        earnings=layout.table("backtest_earnings"),
    log:
        layout.log("backtest_scores"),
    params:
        settings=layout.settings(*SCHEDULE_KEYS, *BOOTSTRAP_KEYS),
        code=layout.code("backtest_scores.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/backtest_scores.py"


rule backtest_portfolios:
    """Each strategy's weights, wealth and performance, and the tests of portfolios' risk."""
    input:
        assets=layout.each(ASSET_FORECASTS),
        own=OWN_FORECASTS,
        prices=layout.prices(),
    output:
        performance=layout.table("backtest_performance"),
        wealth=layout.table("backtest_wealth"),
        weights=layout.table("backtest_weights"),
        risk=layout.table("backtest_risk"),
        risk_forecasts=layout.table("backtest_risk_forecasts"),
        ten_day_risk=layout.table("backtest_ten_day_risk"),
        ten_day_forecasts=layout.table("backtest_ten_day_forecasts"),
    log:
        layout.log("backtest_portfolios"),
    params:
        settings=layout.settings(
            *SCHEDULE_KEYS,
            *BOOTSTRAP_KEYS,
            *("ewma_decay", "gamma", "horizon", "trading_cost", "scenarios", "risk_groups"),
            *("shorts", "max_leverage", "max_weight", "fully_invested", "bounds", "trading_costs"),
            *("holding_days", "holdings", "forecast_variance"),
        ),
        model=OWN_MODEL,
        code=layout.code("backtest_portfolios.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/backtest_portfolios.py"


use rule figure_innovations as figure_backtest_scores with:
    input:
        layout.table("backtest_scores"),
    output:
        **figure("backtest_scores", "Backtest"),
    log:
        layout.log("figures/backtest_scores"),
    params:
        plan=plan("backtest_scores", "backtest.scores"),


use rule figure_innovations as figure_var_breaches with:
    input:
        layout.table("backtest_forecasts"),
    output:
        **figure("var_breaches", "Backtest", "assets"),
    log:
        layout.log("figures/var_breaches"),
    params:
        plan=plan("var_breaches", "backtest.breaches"),


use rule figure_innovations as figure_backtest_wealth with:
    input:
        layout.table("backtest_wealth"),
    output:
        **figure("backtest_wealth", "Backtest"),
    log:
        layout.log("figures/backtest_wealth"),
    params:
        plan=plan("backtest_wealth", "backtest.wealth"),


use rule figure_innovations as figure_backtest_risk with:
    input:
        layout.table("backtest_risk"),
    output:
        **figure("backtest_risk", "Backtest"),
    log:
        layout.log("figures/backtest_risk"),
    params:
        plan=plan("backtest_risk", "backtest.portfolio_risk"),


rule backtest:
    """The backtest, and the outlook with its section."""
    input:
        rules.backtest_scores.output,
        rules.backtest_portfolios.output,
        lambda wildcards: files_beside_backtest(wildcards),
