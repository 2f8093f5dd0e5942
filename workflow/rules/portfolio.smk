"""Correlated shocks, and tomorrow's portfolio."""

from mhngarch.run.by_ticker import require_sound_book

with plain_errors():
    require_sound_book(config, layout.manifest)
    HOLDINGS = layout.holdings()
POSITION_TABLES = [
    f"risk_{name}"
    for name in ("summary", "left_out", "underlyings", "groups", "positions", "ladder", "worst", "notes")
]


rule fit_correlation:
    """The dynamic correlation of all the shocks, given the pair fits."""
    input:
        fits=MHN_FITS,
        prices=layout.prices(),
        # Not read, but `snakemake fit_correlation` stands for both models'.
        paper=CORRELATION_FIT,
    output:
        ngarch=CORRELATION_FITS["ngarch"],
    log:
        layout.log("fit_correlation"),
    params:
        settings=layout.settings(),
        code=layout.code("fit_correlation.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit_correlation.py"


use rule fit_correlation as fit_paper_correlation with:
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        hn=CORRELATION_FIT,
    log:
        layout.log("fit_paper_correlation"),


rule portfolio:
    """Tomorrow's weights, the default strategy on the fitted days, and the holdings' risk."""
    input:
        fits=MHN_FITS,
        correlation=CORRELATION_FITS[config["forecast_variance"]],
        prices=layout.prices(),
    output:
        report(layout.table("portfolio"), category="Portfolio"),
        layout.table("portfolio_summary"),
        layout.table("portfolio_notes"),
        layout.table("portfolio_wealth"),
        layout.table("book"),
        layout.table("book_summary"),
    log:
        layout.log("portfolio"),
    params:
        settings=layout.settings(
            "forecast_variance",
            "gamma",
            "shorts",
            "max_leverage",
            "max_weight",
            "fully_invested",
            "bounds",
            "expected_returns",
            "holdings",
            "trading_cost",
            "trading_costs",
            "holding_days",
            "var_level",
            "seed",
        ),
        code=layout.code("portfolio.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/portfolio.py"


use rule figure_innovations as figure_portfolio with:
    input:
        layout.table("portfolio"),
        layout.table("portfolio_summary"),
    output:
        **figure("portfolio", "Portfolio"),
    log:
        layout.log("figures/portfolio"),
    params:
        plan=plan("portfolio", "portfolio.weights"),


if any(config["holdings"].values()):

    use rule figure_innovations as figure_book with:
        input:
            layout.table("book"),
            layout.table("book_summary"),
        output:
            **figure("book", "Holdings"),
        log:
            layout.log("figures/book"),
        params:
            plan=plan("book", "portfolio.book"),


use rule figure_innovations as figure_portfolio_wealth with:
    input:
        layout.table("portfolio_wealth"),
    output:
        **figure("portfolio_wealth", "Portfolio"),
    log:
        layout.log("figures/portfolio_wealth"),
    params:
        plan=plan("portfolio_wealth", "wealth.unlevered"),


if config["positions"]:

    rule positions:
        """The risk and the stress tests of the file of positions."""
        input:
            fits=MHN_FITS,
            correlation=CORRELATION_FITS[config["forecast_variance"]],
            prices=layout.prices(),
            positions=HOLDINGS,
            dividends=DIVIDEND_FILES,
        output:
            [layout.table(name) for name in POSITION_TABLES],
        log:
            layout.log("positions"),
        params:
            settings=layout.settings(
                "forecast_variance", "dividend_yields", "skip_unvalued", "var_level", "seed"
            ),
            code=layout.code("positions.py"),
        group:
            "tables"
        conda:
            ENVIRONMENT
        script:
            "../scripts/positions.py"

    use rule figure_innovations as figure_positions with:
        input:
            [layout.table(f"risk_{name}") for name in ("summary", "underlyings", "ladder")],
        output:
            **figure("positions", "Positions"),
        log:
            layout.log("figures/positions"),
        params:
            plan=plan("positions", "positions.positions"),
