"""Grade the claims that follow from the paper's printed Table 1, without prices."""

from pathlib import Path

import _startup  # noqa: F401
import pandas as pd
import yaml

from mhngarch.output.files import write_text
from mhngarch.paper.evidence import printed_evidence
from mhngarch.paper.scorecard import printed_scorecard
from mhngarch.report.latex import scorecard_latex
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_fits
from mhngarch.stored.tables import write_table

with logged(snakemake.log[0]):
    paper = pd.read_csv(snakemake.input.paper_table, index_col="ticker")
    listed = yaml.safe_load(Path(snakemake.input.claims).read_text(encoding="utf-8"))
    rate = read_fits(snakemake.input.index_fit).daily_rate
    evidence = printed_evidence(paper, None, rate, listed["settings"])
    card = printed_scorecard(listed["claims"], evidence)
    write_table(snakemake.output[0], card, snakemake.params.settings["name"])
    write_text(snakemake.output.latex, scorecard_latex(card, snakemake.params.description))
