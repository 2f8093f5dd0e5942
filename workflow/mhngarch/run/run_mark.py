"""Notice when Snakemake's records do not describe the files in a run's folder.

Snakemake keeps the settings behind each file in the working directory, by the file's path. If a
run folder was last written from elsewhere, or the records are gone, it would take results made
with other settings for current ones. So the folder and the records hold the same mark.
"""

from pathlib import Path

from mhngarch.output.files import write_text
from mhngarch.output.text import digest


def _read(path: Path) -> str | None:
    return path.read_text() if path.is_file() else None


class RunMark:
    """`mark` is part of every rule's parameters, and changes when the records cannot be trusted."""

    def __init__(self, out: Path, database: str = "") -> None:
        """`database` names where Snakemake keeps its records, if not in files."""
        self._in_folder = out / ".cache" / "mark"
        self._in_records = Path(".snakemake", "mhngarch", digest(f"{out}{database}", 16))
        found = _read(self._in_folder)
        self.is_recorded = found is not None and found == _read(self._in_records)
        self.is_foreign = found is not None and not self.is_recorded
        fresh = digest(f"{found} {Path.cwd()} {out}", 16)
        self.mark = found if found and self.is_recorded else fresh

    def begin(self) -> None:
        """Call with the folder locked, before jobs are planned."""
        if self.is_recorded:
            return
        # A result without a record is redone only if it is older than its input.
        for stored_input in self._in_folder.parent.rglob("[!.]*"):
            stored_input.touch()
        write_text(self._in_records, self.mark)
        write_text(self._in_folder, self.mark)
