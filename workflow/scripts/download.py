"""Download the missing prices, and record what the checked prices hold."""

import json
from dataclasses import asdict

import _startup  # noqa: F401

from mhngarch.output.files import write_text
from mhngarch.run.job import logged
from mhngarch.run.manifest import prepare_prices

with logged(snakemake.log[0]):
    params = snakemake.params
    manifest = prepare_prices(params.settings, params.folder, params.code, dry_run=False)
    write_text(snakemake.output[0], json.dumps(asdict(manifest)))
