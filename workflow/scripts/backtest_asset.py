"""Walk every model forward on one asset."""

import _startup  # noqa: F401
import numpy as np

from mhngarch.backtesting.forecasts import walk_asset
from mhngarch.backtesting.schedule import Schedule
from mhngarch.model.observed import Observed
from mhngarch.run.job import logged
from mhngarch.run.rates import annual_rates
from mhngarch.stored.document import read_document
from mhngarch.stored.fits import fit_from_json
from mhngarch.stored.panel import read_panel, save_arrays

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    panels = [read_panel(path) for path in snakemake.input.prices]
    announced = [(), snakemake.params.earnings][-len(panels) :]
    returns = Observed.dated(panels[0].dates, np.hstack([p.raw for p in panels]), announced)
    stored = read_document(snakemake.input.index_fits, "refits")["fits"]
    index_fits = {m: [fit_from_json(f) if f else None for f in own] for m, own in stored.items()}
    refits = Schedule.from_config(settings).refits(len(returns))
    rate = annual_rates(settings["rate"], panels[0].dates) / settings["days_per_year"]
    options = {key: settings[key] for key in ("ewma_decay", "max_persistence", "days_per_year")}
    record = walk_asset(returns, index_fits, rate, refits, **options)
    save_arrays(snakemake.output[0], **record.to_arrays())
