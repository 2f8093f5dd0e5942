"""A user's own model: the config's `variance`, `shocks` and `fixed`. No other fit reads them."""

from mhngarch.run.config import with_model_files

HAS_OWN_MODEL = any(config[key] for key in ("variance", "shocks", "fixed"))
with plain_errors():
    # Each file is copied to a folder named by its content, so an edit reruns the jobs that name it.
    OWN_MODEL = layout.frozen("own model", lambda: with_model_files(config, layout.keep))
OWN_MODEL = OWN_MODEL | {"fixed": config["fixed"], "robust": config["robust"]}


if HAS_OWN_MODEL:

    rule own_model:
        """The fit as `mhngarch.load` opens it, with its estimates, tests and tomorrow's risk."""
        input:
            prices=layout.prices(),
        output:
            fit=layout.path("fits", "own_model.json"),
            table=layout.table("own_model"),
            notes=layout.table("own_model_notes"),
            latex=layout.path("tables", "own_model.tex"),
        log:
            layout.log("own_model"),
        params:
            model=OWN_MODEL,
            settings=layout.settings("rate", "days_per_year", "max_persistence", "diagnostic_lags", "var_level"),
            earnings=lambda wildcards: layout.manifest.earnings,
            code=layout.code("own_model.py"),
        conda:
            ENVIRONMENT
        script:
            "../scripts/own_model.py"
