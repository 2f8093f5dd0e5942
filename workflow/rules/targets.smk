"""The two parts of a run. `all` is both."""


include: "target_files.smk"


rule paper:
    """The replication alone: report.html, and the numbered files in paper/."""
    input:
        paper_files,


rule outlook:
    """The recommended model's results alone: outlook.html."""
    input:
        outlook_files,
