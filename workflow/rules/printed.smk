"""With `source: printed`, the paper's Table 1 stands in for the fits."""

if layout.is_printed:

    ruleorder: printed_fits > fit_paper_index
    ruleorder: printed_fits > fit_pair

    rule printed_fits:
        """The printed rows, as the fits that the paper's rules read."""
        input:
            layout.keep(layout.resource("paper_table1.csv")),
        output:
            fits=PAPER_FITS,
            table=layout.table("printed_parameters"),
        log:
            layout.log("printed_fits"),
        params:
            settings=layout.settings("rate", "days_per_year"),
            code=layout.code("printed_fits.py"),
        conda:
            ENVIRONMENT
        script:
            "../scripts/printed_fits.py"
