"""Tell table files by their names. Standard library only: every Snakemake start imports this."""

from pathlib import Path

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq")
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")


def is_table(file: Path) -> bool:
    """Whether a file's name marks it as a table: a known suffix, and not a readme or licence."""
    known = file.suffix.lower() in TABLE_SUFFIXES + COMPRESSED_SUFFIXES
    return known and not file.name.lower().startswith(("readme", "license"))
