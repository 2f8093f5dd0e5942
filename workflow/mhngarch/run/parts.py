"""A run's two parts, the paper's and the outlook, and what each page is told about the run.

A page is told only what bears on it, so that a setting of one part never remakes the other.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mhngarch.run.manifest import DATA_KEYS, Manifest

PAGES = {"paper": "report.html", "outlook": "outlook.html"}
# Runs that agree in these have the same fits.
FIT_KEYS = (*DATA_KEYS, "rate", "max_persistence", "robust")
# A key that is in neither list belongs to the outlook.
_SHARED = (
    *(key for key in DATA_KEYS if key != "earnings"),
    *("name", "seed", "rate", "max_persistence", "historical_window", "moneyness", "maturities"),
    *("dividend_yields", "gamma", "horizon", "scenarios", "featured", "events", "manuscript"),
)
_PAPER_ONLY = (
    *("diagnostic_lags", "gammas", "wealth_paths", "wel_paths", "frontier_points"),
    *("sensitivity_a", "sensitivity_rho", "step_a", "step_rho", "step_gamma"),
)
_NEITHER = ("archive_prices", "option_vol_error", "option_max_paths")


def settings_of(part: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that bear on the part "paper" or "outlook"."""
    if part == "paper":
        return {key: value for key, value in config.items() if key in (*_SHARED, *_PAPER_ONLY)}
    return {key: value for key, value in config.items() if key not in (*_PAPER_ONLY, *_NEITHER)}


def sources_of(part: str, config: Mapping[str, Any], manifest: Manifest) -> dict[str, Any]:
    """The tickers, and the files that were read with the remarks on them."""
    notes, hashes = manifest.notes, dict(manifest.file_hashes)
    if part == "paper" and config["earnings"]:
        notes = [note for note in notes if note["message"] not in manifest.calendar_remarks]
        hashes.pop(str(Path(config["earnings"]).expanduser()), None)
    found = {"tickers": manifest.tickers, "panel": manifest.panel}
    return found | {"notes": notes, "file_hashes": hashes}
