"""Refit the index's factor at every refit date."""

import _startup  # noqa: F401

from mhngarch.backtesting.factor_models import refit_index
from mhngarch.backtesting.schedule import Schedule
from mhngarch.model.observed import Observed
from mhngarch.run.job import logged
from mhngarch.run.rates import annual_rates
from mhngarch.stored.document import least_version, write_document
from mhngarch.stored.fits import fit_to_json
from mhngarch.stored.panel import read_panel

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    panel = read_panel(snakemake.input.prices)
    returns = Observed.dated(panel.dates, panel.raw, [snakemake.params.earnings])[:, 0]
    refits = Schedule.from_config(settings).refits(len(returns))
    rate = annual_rates(settings["rate"], panel.dates) / settings["days_per_year"]
    histories = refit_index(returns, rate, refits, settings["max_persistence"], settings["robust"])
    fits = {model: [fit_to_json(f) if f else {} for f in own] for model, own in histories.items()}
    version = least_version(fit.factor for own in histories.values() for fit in own if fit)
    content = {"dataset": settings["name"], "fits": fits}
    write_document(snakemake.output[0], "refits", content, version)
