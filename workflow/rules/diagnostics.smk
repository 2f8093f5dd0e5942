"""Whether the fitted model describes the data."""


rule diagnostics:
    """Tests of the innovations and of the restrictions."""
    input:
        fits=PAPER_FITS,
        filtered=layout.table("filtered"),
        parameters=layout.table("paper/parameters"),
    output:
        layout.table("diagnostics"),
        layout.table("qq"),
        layout.table("shock_correlation"),
    log:
        layout.log("diagnostics"),
    params:
        settings=layout.settings("diagnostic_lags"),
        code=layout.code("diagnostics.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/diagnostics.py"


use rule figure_innovations as figure_qq with:
    input:
        layout.table("qq"),
    output:
        **figure("qq", "Diagnostics", "assets"),
    log:
        layout.log("figures/qq"),
    params:
        plan=plan("qq", "diagnostics.quantiles"),


use rule figure_innovations as figure_correlation with:
    input:
        layout.table("filtered"),
    output:
        **figure("correlation", "Diagnostics", "stocks"),
    log:
        layout.log("figures/correlation"),
    params:
        plan=plan("correlation", "series.correlation"),


use rule figure_innovations as figure_shock_correlation with:
    input:
        layout.table("shock_correlation"),
    output:
        **figure("shock_correlation", "Diagnostics"),
    log:
        layout.log("figures/shock_correlation"),
    params:
        plan=plan("shock_correlation", "heat_map.shock_correlation"),
