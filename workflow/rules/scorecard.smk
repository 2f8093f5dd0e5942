"""The paper's claims against our results on the paper's data, or against its printed table."""

from mhngarch.paper.data_set import is_paper_data

PAPER_TABLE = layout.resource("paper_table1.csv")
PAPER_TICKERS = [row.split(",")[0] for row in Path(PAPER_TABLE).read_text().splitlines()[1:]]
ON_PAPER_DATA = not layout.is_printed and is_paper_data(
    layout.tickers, layout.manifest.first_date, layout.manifest.last_date, PAPER_TICKERS
)


if ON_PAPER_DATA:

    rule scorecard:
        """The verdicts on each claim, and the printed Table 1 beside ours and on our likelihood."""
        input:
            fits=PAPER_FITS,
            prices=layout.prices(),
            table1=layout.table("table1"),
            markowitz=layout.table("paper/markowitz"),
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


if ON_PAPER_DATA or layout.is_printed:

    use rule figure_innovations as figure_verdicts with:
        input:
            layout.table("scorecard"),
        output:
            **figure("verdicts", "Scorecard"),
        log:
            layout.log("figures/verdicts"),
        params:
            plan=plan("verdicts", "verdicts.by_section"),
