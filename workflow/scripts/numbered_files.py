"""Copy the paper's figures and tables to paper/, under its numbers."""

import shutil
from pathlib import Path

import _startup  # noqa: F401

from mhngarch.output.files import atomic_path
from mhngarch.run.job import logged

with logged(snakemake.log[0]):
    # Pages of an earlier run with more tickers would pass for this run's.
    for suffix in ("png", "pdf"):
        for stale in Path(snakemake.output[0]).parent.glob(f"figure_[0-9][0-9]_*_page_*.{suffix}"):
            stale.unlink()
    for source, copy in zip(snakemake.input, snakemake.output, strict=True):
        with atomic_path(copy) as scratch:
            shutil.copyfile(source, scratch)
