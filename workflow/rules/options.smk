"""Option prices and their surfaces. Each model has one job, since a ticker takes less than its start."""

from mhngarch.run.by_ticker import dividend_yields

OPTION_PRICES = layout.path("parts", "options", "{stem}.npz")
with plain_errors():
    DIVIDEND_YIELDS = dividend_yields(config, layout.manifest)
    DIVIDEND_FILES = layout.kept_files("dividends")


rule price_options:
    """Each asset's options under the paper's model, by every method."""
    input:
        fits=PAPER_FITS,
        prices=layout.prices(),
    output:
        layout.each(OPTION_PRICES),
    log:
        layout.log("price_options"),
    params:
        settings=layout.settings("moneyness", "maturities"),
        dividend_yields=DIVIDEND_YIELDS,
        code=layout.code("price_options.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/price_options.py"


rule paper_options:
    """All option prices under the paper's model."""
    input:
        layout.each(OPTION_PRICES),
    output:
        layout.table("options"),
        layout.table("paper/option_notes"),
    log:
        layout.log("paper_options"),
    params:
        settings=layout.settings(),
        code=layout.code("options.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/options.py"


rule options_ngarch:
    """All option prices under the recommended model."""
    input:
        fits=MHN_FITS,
        dividends=DIVIDEND_FILES,
        prices=layout.prices(),
    output:
        layout.table("options_ngarch"),
        layout.table("outlook/option_notes"),
    log:
        layout.log("options_ngarch"),
    params:
        settings=layout.settings("moneyness", "maturities"),
        dividend_yields=DIVIDEND_YIELDS,
        code=layout.code("options_ngarch.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/options_ngarch.py"


rule options:
    """Both models' option prices, and their warnings in one table."""
    input:
        layout.table("paper/option_notes"),
        [] if layout.is_printed else layout.table("outlook/option_notes"),
    output:
        option_notes=layout.table("option_notes"),
    log:
        layout.log("options"),
    params:
        settings=layout.settings(),
        code=layout.code("join_parts.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/join_parts.py"


use rule figure_innovations as figure_call_surface with:
    input:
        layout.table("options"),
    output:
        **figure("call_surface", "Options", "assets"),
    log:
        layout.log("figures/call_surface"),
    params:
        plan=plan("call_surface", "options.price_surface", side="call"),


use rule figure_innovations as figure_put_surface with:
    input:
        layout.table("options"),
    output:
        **figure("put_surface", "Options", "assets"),
    log:
        layout.log("figures/put_surface"),
    params:
        plan=plan("put_surface", "options.price_surface", side="put"),


use rule figure_innovations as figure_implied_vol_surface with:
    input:
        layout.table("options"),
    output:
        **figure("implied_vol_surface", "Options", "assets"),
    log:
        layout.log("figures/implied_vol_surface"),
    params:
        plan=plan("implied_vol_surface", "options.vol_surface", method="gaussian"),


use rule figure_innovations as figure_implied_vol_surface_nig with:
    input:
        layout.table("options"),
    output:
        **figure("implied_vol_surface_nig", "Options", "assets"),
    log:
        layout.log("figures/implied_vol_surface_nig"),
    params:
        plan=plan("implied_vol_surface_nig", "options.vol_surface", method="nig"),


use rule figure_innovations as figure_smiles with:
    input:
        layout.table("options"),
    output:
        **figure("smiles", "Options", "assets"),
    log:
        layout.log("figures/smiles"),
    params:
        plan=plan("smiles", "options.smiles"),


use rule figure_innovations as figure_smiles_ngarch with:
    input:
        layout.table("options_ngarch"),
    output:
        **figure("smiles_ngarch", "Options", "assets", part="outlook"),
    log:
        layout.log("figures/smiles_ngarch"),
    params:
        plan=plan("smiles_ngarch", "options.smiles"),
