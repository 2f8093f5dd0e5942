"""What a run started with, kept for jobs that parse the workflow again on another node.

Snakemake hands its config files on to such jobs. So each snapshot has an empty config file beside
it, which tells a job where to look and adds nothing to the config of an importing workflow.
"""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mhngarch.errors import InputError
from mhngarch.output.files import write_text
from mhngarch.output.text import digest

_POINTER = ".snapshot.yaml"


def store_snapshot(out: Path, snapshot: Mapping[str, Any]) -> Path:
    """Save it under a hash of its content, and return the config file that points to it."""
    text = json.dumps(snapshot)
    stem = (out / ".cache" / digest(text)).absolute()
    write_text(stem.with_suffix(".snapshot.json"), text)
    write_text(stem.with_suffix(_POINTER), "{}\n")
    return stem.with_suffix(_POINTER)


def revoke_snapshots(out: Path, keep: Iterable[Path]) -> None:
    """Make jobs that a killed run left in a queue fail before they write over newer results."""
    kept = {pointer.stem for pointer in keep}
    for file in (out / ".cache").glob("*.snapshot.*"):
        if file.stem not in kept:
            file.unlink()


def read_snapshot(config_files: Iterable[Path], number: int) -> dict[str, Any]:
    """The snapshot for the `number`th use of the workflow, which may be imported several times."""
    pointers = [file for file in config_files if file.name.endswith(_POINTER)]
    try:
        return json.loads(pointers[number].with_suffix(".json").read_text())
    except (IndexError, OSError):
        raise InputError(
            "This job cannot find the settings that its run started with. Start the run again."
        ) from None
