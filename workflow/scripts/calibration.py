"""Join every chain's calibration into tables."""

from dataclasses import replace

import _startup  # noqa: F401

from mhngarch.calibration.tables import calibration_tables
from mhngarch.output.notes import Note
from mhngarch.run.job import logged
from mhngarch.stored.calibrations import read_calibrations
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    parts = [read_calibrations(path) for path in snakemake.input]
    notes = [Note(**note) for note in snakemake.params.notes]
    notes += [note for part in parts for note in part.notes]
    joined = replace(parts[0], fits=[fit for part in parts for fit in part.fits], notes=notes)
    tables = calibration_tables(joined).values()
    write_tables(snakemake.output, tables, snakemake.params.settings["name"])
