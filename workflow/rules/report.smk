"""The two pages, the paper's numbered files, and the findings and warnings of the whole run."""


include: "report_contents.smk"


COPIES = numbered_copies()
PAGE_TABLES = ("warnings", "warning_details", "findings")


rule numbered_files:
    """The paper's figures and tables, under its numbers."""
    input:
        list(COPIES.values()),
    output:
        list(COPIES),
    log:
        layout.log("numbered_files"),
    params:
        code=layout.code("numbered_files.py"),
    group:
        "figures"
    conda:
        ENVIRONMENT
    script:
        "../scripts/numbered_files.py"


rule paper_page:
    """report.html: the replication, in the paper's order."""
    input:
        unpack(page_inputs("paper")),
        numbered=list(COPIES),
    output:
        html=layout.path("report.html"),
        tables=[layout.table(f"paper/{name}") for name in PAGE_TABLES],
    log:
        layout.log("paper_page"),
    # It runs last, and spends its time compressing pictures.
    threads: 2
    params:
        about=about_the_run("paper"),
        code=layout.code("page.py"),
    conda:
        ENVIRONMENT
    script:
        "../scripts/page.py"


use rule paper_page as outlook_page with:
    input:
        unpack(page_inputs("outlook")),
    output:
        html=layout.path("outlook.html"),
        tables=[layout.table(f"outlook/{name}") for name in PAGE_TABLES],
    log:
        layout.log("outlook_page"),
    threads: 1
    params:
        about=about_the_run("outlook"),
        code=layout.code("page.py"),


rule report:
    """Both pages, and their findings and warnings together."""
    input:
        paper=rules.paper_page.output.tables,
        outlook=[] if layout.is_printed else rules.outlook_page.output.tables,
    output:
        warnings=report(layout.table("warnings"), category="Warnings"),
        warning_details=layout.table("warning_details"),
        findings=layout.table("findings"),
    log:
        layout.log("report"),
    params:
        settings=layout.settings(),
        code=layout.code("join_parts.py"),
    conda:
        ENVIRONMENT
    script:
        "../scripts/join_parts.py"
