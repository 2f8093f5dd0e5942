"""Tabulate tomorrow's portfolio, the default strategy on the fitted days, and the book's risk."""

import _startup  # noqa: F401

from mhngarch.evaluation.overview import model_key
from mhngarch.model.specification import Specification
from mhngarch.output.tidy import note_rows
from mhngarch.portfolio.book import book_tables
from mhngarch.portfolio.eligibility import untradable
from mhngarch.portfolio.in_sample import default_wealth
from mhngarch.portfolio.mandate import Mandate
from mhngarch.portfolio.tomorrow import tomorrows_portfolio
from mhngarch.run.checks import checked_run
from mhngarch.run.job import logged
from mhngarch.stored.fits import read_all_fits
from mhngarch.stored.tables import write_tables

with logged(snakemake.log[0]):
    settings, files = snakemake.params.settings, snakemake.input
    name = Specification.for_variance(settings["forecast_variance"]).name
    checks = checked_run(read_all_fits(files.fits), files.prices, name, files.correlation)
    model, joint = checks.record, checks.record.joint
    portfolio, notes = tomorrows_portfolio(
        joint,
        model.premia,
        joint.market.tickers,
        Mandate.from_config(settings),
        settings["expected_returns"],
        settings["holdings"] or None,
        settings["var_level"],
        seed=settings["seed"],
        untradable=untradable(checks.halted, checks.split, settings["expected_returns"]),
    )
    default = Mandate(settings["gamma"], trading_cost=settings["trading_cost"])
    dynamics = {name: getattr(joint.correlation, name) for name in ("p", "q", "dof")}
    tables = [
        portfolio.assets.reset_index(),
        portfolio.summary.to_frame().T.assign(**dynamics, model=model_key(joint)),
        note_rows(notes),
        default_wealth(
            joint, model.premia, checks.prices, model.variances, model.z, default, model.rates
        ),
        *book_tables(joint, settings["holdings"], settings["var_level"], settings["seed"]),
    ]
    write_tables(snakemake.output, tables, settings["name"])
