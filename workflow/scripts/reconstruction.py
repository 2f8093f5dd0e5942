"""Rebuild the paper's Table 1 from prices, and follow the likelihood from its rows to ours."""

import _startup  # noqa: F401
import pandas as pd

from mhngarch.output.files import write_text
from mhngarch.paper.reconstruction import reconstruct
from mhngarch.report.paper_latex import reconstruction_latex
from mhngarch.run.job import logged
from mhngarch.stored.fits import fits_and_failures, read_all_fits
from mhngarch.stored.tables import read_returns, write_tables

with logged(snakemake.log[0]):
    returns = read_returns(snakemake.input.prices)
    paper = pd.read_csv(snakemake.input.paper_table, index_col="ticker")
    paper = paper.rename(index={"DJI": returns.columns[0]})
    fits, _ = fits_and_failures(read_all_fits(snakemake.input.fits), "free")
    logliks = {ticker: fit.loglik for ticker, fit in fits.items()}
    cells, steps = reconstruct(paper, returns.loc[:, returns.columns.isin(paper.index)], logliks)
    write_tables(snakemake.output[:-1], [cells, steps], snakemake.params.settings["name"])
    write_text(snakemake.output.latex, reconstruction_latex(cells, snakemake.params.description))
