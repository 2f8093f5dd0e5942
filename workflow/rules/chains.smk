"""The run's option chains, and what each one's job reads."""

from mhngarch.calibration.names import TABLES as CALIBRATION_TABLES
from mhngarch.calibration.names import chain_pages
from mhngarch.run.chains import index_chain, prepare_chains

CALIBRATION = layout.path("fits", "calibration", "{stem}.json")


def read_chains():
    code = layout.fingerprints.of("mhngarch.run.chains")
    return prepare_chains(config, layout.tickers, layout.inputs, code)


def chain_inputs(wildcards):
    index = index_chain(QUOTES["chains"], wildcards.stem, layout.index)
    return {
        "quotes": layout.inputs / QUOTES["chains"][wildcards.stem]["file"],
        "index_chain": [CALIBRATION.replace("{stem}", stem) for stem in index],
    }


def chain_prices(wildcards):
    return layout.prices([layout.index, QUOTES["chains"][wildcards.stem]["prices"] or layout.index])


def chain_calendar(wildcards):
    """A chain with prices takes its own dates from them, so no other stock's date reruns it."""
    has_prices = QUOTES["chains"][wildcards.stem]["prices"]
    return [os.path.expanduser(config["earnings"])] if config["earnings"] and not has_prices else []


def chain_announcements(wildcards):
    return layout.manifest.earnings.get(QUOTES["chains"][wildcards.stem]["prices"])


def chain_dividends(wildcards):
    """Only the chain's own, so that another stock's dividend does not rerun it."""
    return QUOTES["chains"][wildcards.stem].get("dividends")
