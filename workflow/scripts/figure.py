"""Draw one figure from tables, and save each of its pages as PNG and PDF."""

import pkgutil

import _startup  # noqa: F401

from mhngarch.figures.pages import save_pages, texts_in
from mhngarch.figures.style import styled
from mhngarch.run.job import logged
from mhngarch.stored.tables import read_table

with logged(snakemake.log[0]):
    plan = snakemake.params.plan
    draw = pkgutil.resolve_name(plan["draw"])
    tables = [read_table(path) for path in snakemake.input]
    with styled(texts_in(*tables, plan["options"])):
        drawing = draw(*tables, **plan["options"])
        files = snakemake.output.png
        save_pages(drawing, plan["pages"], files, plan["description"], plan["manuscript"])
