"""Tabulate tomorrow's portfolio, the default strategy on the fitted days, and the book's risk."""

import _startup  # noqa: F401

from mhngarch.evaluation.overview import model_key
from mhngarch.output.tidy import note_rows
from mhngarch.portfolio.book import book_tables
from mhngarch.portfolio.eligibility import halted, recently_split, untradable
from mhngarch.portfolio.in_sample import default_wealth
from mhngarch.portfolio.mandate import Mandate
from mhngarch.portfolio.tomorrow import tomorrows_portfolio
from mhngarch.run.fitted import filtered_run, forecast_specification
from mhngarch.run.job import logged
from mhngarch.run.mhn_fits import read_all_fits
from mhngarch.run.panel import read_panel
from mhngarch.run.tables import read_closes, write_tables

with logged(snakemake.log[0]):
    settings, panel = snakemake.params.settings, read_panel(snakemake.input.prices)
    fits, name = read_all_fits(snakemake.input.fits), settings["forecast_variance"]
    model = filtered_run(fits, panel, forecast_specification(name), snakemake.input.correlation)
    market, joint = model.market, model.joint
    premia, variances, z = model.premia, model.variances, model.z
    closes = read_closes(snakemake.input.prices)[market.tickers]
    split = recently_split(closes, model.earnings)
    portfolio, notes = tomorrows_portfolio(
        joint,
        premia,
        market.tickers,
        Mandate.from_config(settings),
        settings["expected_returns"],
        settings["holdings"] or None,
        settings["var_level"],
        seed=settings["seed"],
        untradable=untradable(halted(closes), split, settings["expected_returns"]),
    )
    default = Mandate(settings["gamma"], trading_cost=settings["trading_cost"])
    dynamics = {name: getattr(joint.correlation, name) for name in ("p", "q", "dof")}
    tables = [
        portfolio.assets.reset_index(),
        portfolio.summary.to_frame().T.assign(**dynamics, model=model_key(joint)),
        note_rows(notes),
        default_wealth(joint, premia, closes, variances, z, default),
        *book_tables(joint, settings["holdings"], settings["var_level"], settings["seed"]),
    ]
    write_tables(snakemake.output, tables, settings["name"])
