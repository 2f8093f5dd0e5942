"""The prices. Files are read and checked before jobs are planned; Yahoo's come by a checkpoint."""

from mhngarch.output.files import write_text
from mhngarch.run.manifest import DATA_KEYS

if layout.awaits_download:
    # Snakemake would not make a missing file for results that exist, unless its input is newer.
    write_text(layout.inputs / "download", "")
    layout.await_download = await_download

    checkpoint download:
        """Fetch from Yahoo the prices that the run's folder lacks, and check them."""
        input:
            layout.inputs / "download",
        output:
            layout.download_record,
        log:
            layout.log("download"),
        params:
            settings=layout.settings("out", *DATA_KEYS),
            folder=layout.inputs,
            code=layout.code("download.py"),
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/download.py"


rule prices:
    """The prices as they were read and checked."""
    input:
        prices=layout.prices(),
    output:
        layout.table("prices"),
    log:
        layout.log("prices"),
    params:
        settings=layout.settings(),
        code=layout.code("prices.py"),
    group:
        "tables"
    conda:
        ENVIRONMENT
    script:
        "../scripts/prices.py"
