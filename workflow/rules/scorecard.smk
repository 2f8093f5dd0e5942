"""The paper's claims against our results on the paper's data, or against its printed table."""

if CAN_REBUILD:

    rule reconstruction:
        """Table 1 from prices by the authors' recipe, and the likelihood from their rows to ours."""
        input:
            fits=PAPER_FITS,
            prices=layout.prices(),
            paper_table=PAPER_TABLE,
        output:
            layout.table("reconstruction"),
            layout.table("reconstruction_likelihood"),
            latex=layout.path("tables", "reconstruction.tex"),
        log:
            layout.log("reconstruction"),
        params:
            settings=layout.settings(),
            description=lambda wildcards: layout.description,
            code=layout.code("reconstruction.py"),
        group:
            "tables"
        conda:
            ENVIRONMENT
        script:
            "../scripts/reconstruction.py"

    use rule figure_innovations as figure_reconstruction with:
        input:
            layout.table("reconstruction"),
            layout.table("reconstruction_likelihood"),
        output:
            **figure("reconstruction", "Scorecard"),
        log:
            layout.log("figures/reconstruction"),
        params:
            plan=plan("reconstruction", "explanation.reconstruction"),


if ON_PAPER_DATA:

    rule scorecard:
        """The verdicts on each claim, and the printed Table 1 beside ours and on our likelihood."""
        input:
            fits=PAPER_FITS,
            prices=layout.prices(),
            table1=layout.table("table1"),
            markowitz=layout.table("paper/markowitz"),
            baselines=layout.each(BASELINE_FIT),
            tables=[
                *map(layout.table, ("reconstruction", "reconstruction_likelihood")),
                *map(layout.table, ("baseline_filtered", "paper/markowitz_long_run")),
                *([layout.table("calibration")] if config["quotes"] else []),
            ],
            paper_table=PAPER_TABLE,
            claims=layout.resource("claims.yaml"),
        output:
            report(layout.table("scorecard"), category="Scorecard"),
            layout.table("paper_comparison"),
            layout.table("table1_comparison"),
            latex=layout.path("tables", "scorecard.tex"),
        log:
            layout.log("scorecard"),
        params:
            settings=layout.settings(),
            description=lambda wildcards: layout.description,
            code=layout.code("scorecard.py"),
        group:
            "tables"
        conda:
            ENVIRONMENT
        script:
            "../scripts/scorecard.py"

    use rule figure_innovations as figure_paper_loadings with:
        input:
            layout.table("paper_comparison"),
        output:
            **figure("paper_loadings", "Scorecard"),
        log:
            layout.log("figures/paper_loadings"),
        params:
            plan=plan("paper_loadings", "diagnostics.loadings"),

elif layout.is_printed:

    rule scorecard:
        """A verdict on each claim that follows from the printed Table 1."""
        input:
            index_fit=PAPER_FITS[0],
            paper_table=PAPER_TABLE,
            claims=layout.resource("claims.yaml"),
        output:
            report(layout.table("scorecard"), category="Scorecard"),
            latex=layout.path("tables", "scorecard.tex"),
        log:
            layout.log("scorecard"),
        params:
            settings=layout.settings(),
            description=lambda wildcards: layout.description,
            code=layout.code("printed_scorecard.py"),
        group:
            "tables"
        conda:
            ENVIRONMENT
        script:
            "../scripts/printed_scorecard.py"

else:

    rule scorecard:
        """A scorecard that says that it does not apply."""
        input:
            layout.prices(layout.index),
        output:
            report(layout.table("scorecard"), category="Scorecard"),
        log:
            layout.log("scorecard"),
        params:
            settings=layout.settings(),
            code=layout.code("no_scorecard.py"),
        group:
            "tables"
        conda:
            ENVIRONMENT
        script:
            "../scripts/no_scorecard.py"


if IS_JUDGED:

    rule comparison:
        """The printed table's curves and the text's points, and the results of fragile fits."""
        input:
            fits=PAPER_FITS,
            prices=layout.prices(),
            paper_table=PAPER_TABLE,
            claims=layout.resource("claims.yaml"),
        output:
            COMPARISON,
            layout.table("fragile_fits"),
        log:
            layout.log("comparison"),
        params:
            settings=layout.settings("gamma", "gammas", "horizon", "sensitivity_a", "sensitivity_rho"),
            code=layout.code("comparison.py"),
        group:
            "tables"
        conda:
            ENVIRONMENT
        script:
            "../scripts/comparison.py"

    use rule figure_innovations as figure_verdicts with:
        input:
            layout.table("scorecard"),
        output:
            **figure("verdicts", "Scorecard"),
        log:
            layout.log("figures/verdicts"),
        params:
            plan=plan("verdicts", "verdicts.by_section"),
