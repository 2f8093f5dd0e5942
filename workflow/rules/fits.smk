"""The fits, and the tables and figures that describe them.

The paper's rules read PAPER_FITS, which no setting of the outlook touches. MHN_FITS are the same
files with NGARCH added.
"""

PAPER_INDEX_FIT = layout.path("fits", "paper", "index.json")
PAPER_PAIR_FIT = layout.path("fits", "paper", "pairs", "{stem}.json")
PAPER_FITS = [PAPER_INDEX_FIT, *layout.each(PAPER_PAIR_FIT, layout.stocks)]
INDEX_FIT = layout.path("fits", "index.json")
PAIR_FIT = layout.path("fits", "pairs", "{stem}.json")
BASELINE_FIT = layout.path("fits", "baseline", "{stem}.json")
BASELINE_PATH = layout.path("parts", "baseline", "{stem}.npz")
MHN_FITS = [INDEX_FIT, *layout.each(PAIR_FIT, layout.stocks)]
CORRELATION_FIT = layout.path("fits", "correlation.json")
CORRELATION_FITS = {"hn": CORRELATION_FIT, "ngarch": layout.path("fits", "correlation_ngarch.json")}


rule fit_paper_index:
    """The index's factor in the paper's model."""
    input:
        prices=layout.prices(layout.index),
    output:
        PAPER_INDEX_FIT,
    log:
        layout.log("fit_paper_index"),
    params:
        settings=layout.settings("rate", "days_per_year", "max_persistence"),
        code=layout.code("fit_paper_index.py"),
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit_paper_index.py"


rule fit_pair:
    """One stock, given the index."""
    input:
        prices=lambda wildcards: layout.prices(layout.ticker_of[wildcards.stem]),
        index_prices=layout.prices(layout.index),
        index_fit=PAPER_INDEX_FIT,
    output:
        PAPER_PAIR_FIT,
    log:
        layout.log("fit_pair/{stem}"),
    params:
        settings=layout.settings("max_persistence"),
        code=layout.code("fit_pair.py"),
    group:
        "pairs"
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit_pair.py"


rule fit_index:
    """The index's factor in the recommended model, stored beside the paper's."""
    input:
        fits=[PAPER_INDEX_FIT],
        prices=layout.prices(layout.index),
    output:
        INDEX_FIT,
    log:
        layout.log("fit_index"),
    params:
        settings=layout.settings("max_persistence", "robust"),
        # Only a series that stands alone has any.
        earnings=lambda wildcards: {
            t: own for t, own in layout.manifest.earnings.items() if t == layout.index
        },
        code=layout.code("fit_ngarch.py"),
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit_ngarch.py"


# One job for all stocks, since a fit takes less time than a job's start.
use rule fit_index as fit_ngarch with:
    input:
        fits=PAPER_FITS[1:],
        index_fit=INDEX_FIT,
        prices=layout.prices(),
    output:
        MHN_FITS[1:],
    log:
        layout.log("fit_ngarch"),
    params:
        settings=layout.settings("max_persistence", "robust"),
        earnings=lambda wildcards: layout.manifest.earnings,
        code=layout.code("fit_ngarch.py"),


rule fit_baseline:
    """ARFIMA-FIGARCH-NIG for one series."""
    input:
        prices=lambda wildcards: layout.prices(layout.ticker_of[wildcards.stem]),
    output:
        fit=BASELINE_FIT,
        path=BASELINE_PATH,
    log:
        layout.log("fit_baseline/{stem}"),
    params:
        settings=layout.settings(),
        code=layout.code("fit_baseline.py"),
    group:
        "baselines"
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit_baseline.py"


rule paper_parameters:
    """MHN-GARCH estimates, innovations, variances and correlations."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        parameters=layout.table("paper/parameters"),
        filtered=layout.table("filtered"),
        notes=layout.table("paper/fit_notes"),
    log:
        layout.log("paper_parameters"),
    params:
        settings=layout.settings(),
        code=layout.code("parameters.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/parameters.py"


# The same with NGARCH's rows, and the warnings about the models that the outlook shows.
use rule paper_parameters as parameters with:
    input:
        fits=MHN_FITS,
        prices=layout.prices(),
        # Not read, but `snakemake parameters` stands for this table too.
        filtered=layout.table("filtered"),
    output:
        parameters=layout.table("parameters"),
        notes=layout.table("fit_notes"),
        outlook_notes=layout.table("outlook/fit_notes"),
    log:
        layout.log("parameters"),
    params:
        settings=layout.settings("forecast_variance"),
        code=layout.code("parameters.py"),


rule baseline_parameters:
    """ARFIMA-FIGARCH estimates, innovations and variances."""
    input:
        fits=layout.each(BASELINE_FIT),
        paths=layout.each(BASELINE_PATH),
        prices=layout.prices(),
    output:
        layout.table("baseline_parameters"),
        layout.table("baseline_filtered"),
    log:
        layout.log("baseline_parameters"),
    params:
        settings=layout.settings(),
        code=layout.code("baseline_parameters.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/baseline_parameters.py"


rule table1:
    """The paper's Table 1."""
    input:
        mhn=layout.table("paper/parameters"),
        baseline=layout.table("baseline_parameters"),
    output:
        csv=report(layout.table("table1"), category="Estimates"),
        latex=layout.path("tables", "table1.tex"),
    log:
        layout.log("table1"),
    params:
        settings=layout.settings(),
        description=lambda wildcards: layout.description,
        code=layout.code("table1.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/table1.py"


rule overview:
    """Each asset's volatility, loading, VaR and ES for the day after the sample."""
    input:
        fits=MHN_FITS,
        correlation=CORRELATION_FITS[config["forecast_variance"]],
        prices=layout.prices(),
    output:
        layout.table("overview"),
    log:
        layout.log("overview"),
    params:
        settings=layout.settings("var_level", "forecast_variance"),
        code=layout.code("overview.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/overview.py"


rule volatility:
    """Historical and model volatilities."""
    input:
        mhn=layout.table("filtered"),
        baseline=layout.table("baseline_filtered"),
        fits=MHN_FITS,
        correlation=CORRELATION_FITS["ngarch"],
        prices=layout.prices(),
    output:
        layout.table("volatility"),
    log:
        layout.log("volatility"),
    params:
        settings=layout.settings("historical_window", "days_per_year"),
        code=layout.code("volatility.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/volatility.py"


use rule volatility as paper_volatility with:
    input:
        mhn=layout.table("filtered"),
        baseline=layout.table("baseline_filtered"),
        prices=layout.prices(),
    output:
        layout.table("paper/volatility"),
    log:
        layout.log("paper_volatility"),


use rule volatility as outlook_volatility with:
    input:
        mhn=[layout.table("filtered")] if config["forecast_variance"] == "hn" else [],
        fits=MHN_FITS,
        correlation=CORRELATION_FITS["ngarch"],
        prices=layout.prices(),
    output:
        layout.table("outlook/volatility"),
    log:
        layout.log("outlook_volatility"),


rule figure_innovations:
    """Draw one figure. Every other figure rule reuses this one."""
    input:
        layout.table("filtered"),
    output:
        **figure("innovations", "Diagnostics", "assets"),
    log:
        layout.log("figures/innovations"),
    params:
        plan=plan("innovations", "series.innovations"),
    group:
        "figures"
    conda:
        ENVIRONMENT
    script:
        "../scripts/figure.py"


use rule figure_innovations as figure_volatility_ngarch with:
    input:
        layout.table("outlook/volatility"),
    output:
        **figure("volatility_ngarch", "Volatility", "assets", part="outlook"),
    log:
        layout.log("figures/volatility_ngarch"),
    params:
        plan=plan("volatility_ngarch", "series.volatility", scale="annual_percent", rival="ngarch"),


use rule figure_innovations as figure_volatility_normalised with:
    input:
        layout.table("paper/volatility"),
    output:
        **figure("volatility_normalised", "Volatility", "assets"),
    log:
        layout.log("figures/volatility_normalised"),
    params:
        plan=plan("volatility_normalised", "series.volatility", scale="normalised"),


use rule figure_innovations as figure_volatility_annual with:
    input:
        layout.table("paper/volatility"),
    output:
        **figure("volatility_annual", "Volatility", "assets"),
    log:
        layout.log("figures/volatility_annual"),
    params:
        plan=plan("volatility_annual", "series.volatility", scale="annual_percent"),
