"""Calibration to option quotes, one job a chain. Without quotes there are no rules."""


include: "chains.smk"


if config["quotes"]:
    with plain_errors():
        QUOTES = layout.frozen("quotes", read_chains)

    rule calibrate:
        """One chain by every method. A chain that is refused leaves only the cause."""
        input:
            unpack(chain_inputs),
            prices=chain_prices,
            calendar=chain_calendar,
        output:
            CALIBRATION,
        log:
            layout.log("calibrate/{stem}"),
        params:
            settings=layout.settings(
                *("rate", "days_per_year", "exchange"),
                *("max_persistence", "forecast_variance", "robust"),
            ),
            announcements=chain_announcements,
            dividends=chain_dividends,
            code=layout.code("calibrate.py"),
        conda:
            ENVIRONMENT
        script:
            "../scripts/calibrate.py"

    rule calibration:
        """All chains' errors, parameters, quotes and warnings."""
        input:
            [CALIBRATION.replace("{stem}", stem) for stem in QUOTES["chains"]],
        output:
            [layout.table(name) for name in CALIBRATION_TABLES],
        log:
            layout.log("calibration"),
        params:
            settings=layout.settings(),
            notes=QUOTES["notes"],
            code=layout.code("calibration.py"),
        conda:
            ENVIRONMENT
        script:
            "../scripts/calibration.py"

    use rule figure_innovations as figure_market_smiles with:
        input:
            layout.table("quotes"),
        output:
            **figure("market_smiles", "Calibration", pages=chain_pages(len(QUOTES["chains"]))),
        log:
            layout.log("figures/market_smiles"),
        params:
            plan=plan("market_smiles", "calibration.smile_pages"),

    use rule figure_innovations as figure_term_structure with:
        input:
            layout.table("term_structure"),
        output:
            **figure("term_structure", "Calibration"),
        log:
            layout.log("figures/term_structure"),
        params:
            plan=plan("term_structure", "term_structure.term_structure"),
