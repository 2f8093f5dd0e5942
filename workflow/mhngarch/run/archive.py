"""Pack the workflow and a run's settings for a deposit, so that the unpacked copy reruns.

Snakemake's own archive would hold the cached prices, which are the vendor's, and lack the files
that they came from. Of a conda environment it keeps only what pip did not install.
"""

import io
import subprocess
import tarfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from mhngarch.data.paths import folder_contents, price_files
from mhngarch.errors import InputError
from mhngarch.output.files import atomic_path, file_digest
from mhngarch.output.provenance import COMMIT_FILE, git_commit
from mhngarch.run.config import with_files
from mhngarch.version import VERSION

SETTINGS, CONTENTS = "archived.yaml", "ARCHIVE.md"
_PACKAGE = Path(__file__).resolve().parents[1]
_MODES: dict[str, Any] = {".tar": "w", ".tar.gz": "w:gz", ".tar.bz2": "w:bz2", ".tar.xz": "w:xz"}
_CODE = (
    *("Snakefile", "config", "envs", "profiles", "resources", "workflow", "examples"),
    *("docs", "tests", "Makefile", "pyproject.toml", "README.md", "results/README.md"),
    *("CITATION.cff", "LICENSE"),
)


def _below(folder: Path, names: Iterable[str]) -> list[Path]:
    """The files and links at or below these names, without hidden and compiled ones."""
    found: list[Path] = []
    for path in (folder / name for name in names):
        found += path.rglob("*") if path.is_dir() and not path.is_symlink() else [path]
    return [
        path.relative_to(folder)
        for path in sorted(found)
        if (path.is_file() or path.is_symlink())
        and not any(p.startswith(".") or p == "__pycache__" for p in path.relative_to(folder).parts)
    ]


def _code_files(root: Path) -> dict[Path, Path]:
    """Each file of the workflow by its name in the archive, which has a checkout's layout."""
    if (root / ".git").exists():
        # Only what git tracks, so that no data that lies about in a checkout is deposited.
        listed = subprocess.run(["git", "-C", root, "ls-files", "-z"], capture_output=True)
        if names := listed.stdout.decode().split("\0")[:-1]:
            return {Path(name): root / name for name in names if (root / name).exists()}
    files = {name: root / name for name in _below(root, _CODE)}
    if root.is_relative_to(_PACKAGE):
        # Installed from a wheel, the workflow lies inside the package.
        installed = _below(_PACKAGE.parent, [_PACKAGE.name, "snakemake_logger_plugin_mhngarch"])
        sources = {"workflow" / name: _PACKAGE.parent / name for name in installed}
        files |= {name: path for name, path in sources.items() if not path.is_relative_to(root)}
    return files


def _placed(config: Mapping[str, Any]) -> tuple[dict[str, Any], dict[Path, Path]]:
    """The settings for the unpacked copy, and each data file by its name there."""
    files: dict[Path, Path] = {}

    def place(path: Path) -> Path:
        name = path
        if path.is_absolute() or ".." in path.parts:
            # A folder each, since a file's name may be its ticker and so must not change.
            name = Path("inputs", str(len(files) + 1), path.resolve().name)
        inside = price_files([path]) if path.is_dir() else [path]
        files.update({name / file.relative_to(path): file for file in inside})
        return name

    # A broker's file has account numbers, even in its name.
    settings = with_files({**config, "positions": None}, place)
    out = Path(config["out"])
    if out.is_absolute() or ".." in out.parts or not out.parts:
        settings["out"] = "results/archived"
    if config["source"] == "yahoo" and not config["prices"]:
        for file in folder_contents(out / "downloads"):
            files[settings["out"] / file.relative_to(out)] = file
    return settings, files


def _about_data(config: Mapping[str, Any], data: Mapping[Path, Path]) -> str:
    said = []
    if not config["prices"]:
        said.append(
            {
                "sample": "The prices are those that the pinned skfolio package ships.",
                "printed": "The run needs no prices: it reads resources/paper_table1.csv.",
                "yahoo": "A run downloads from Yahoo whatever prices it does not find.",
            }[config["source"]]
        )
    if data and config["archive_prices"]:
        said.append("The data files are included. Check that their vendors allow a deposit.")
    elif data:
        said.append(
            "The data files are NOT included, since their vendors may forbid it. Put them at "
            f"the paths that {CONTENTS} lists, or archive with `--config archive_prices=true`."
        )
    if config["positions"]:
        said.append("The file of `positions` is private, and is left out with its setting.")
    return " ".join(said)


def write_archive(
    path: Path, root: Path, config: Mapping[str, Any], config_files: Iterable[Path] = ()
) -> str:
    """Write the archive of the workflow at `root`, and return what it holds, in words."""
    mode = next((mode for suffix, mode in _MODES.items() if path.name.endswith(suffix)), None)
    if not mode or path.exists():
        raise InputError(f"Name a new file for the archive that ends in {', '.join(_MODES)}.")
    settings, data = _placed(config)
    private = [Path(config["positions"]).expanduser()] if config["positions"] else []
    sources = {file.resolve() for file in (*data.values(), *private)}
    files = {
        name: file for name, file in _code_files(root).items() if file.resolve() not in sources
    }
    # With the user's own config files, the command of the original run works as well.
    # But they would name a file of positions.
    here = [file for file in map(Path.resolve, config_files) if file.is_relative_to(Path.cwd())]
    files |= {} if private else {file.relative_to(Path.cwd()): file for file in here}
    files |= data if config["archive_prices"] else {}
    commit, about_data = git_commit(root), _about_data(config, data)
    holds = (
        f"mhngarch {VERSION} (git commit {commit or 'unknown'}), the pinned versions of its "
        f"libraries in envs/, and the run's settings in {SETTINGS}. It holds no results, and not "
        "the libraries themselves."
    )
    checksums = "".join(f"    {file_digest(file)}  {name}\n" for name, file in data.items())
    texts = {
        SETTINGS: yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
        COMMIT_FILE: f"{commit}\n",
        CONTENTS: f"# What this archive holds\n\n{holds}\n\n## To rerun\n\n"
        "    python3.11 -m venv .venv\n"
        "    .venv/bin/pip install --requirement envs/requirements.txt\n"
        f"    .venv/bin/snakemake --cores all --configfile {SETTINGS}\n\n"
        f"The results are then in {settings['out']}.\n\n## Data\n\n{about_data}\n"
        + f"\nEach file's SHA-256 and path, as `sha256sum --check` reads them:\n\n{checksums}"
        * bool(data),
    }
    with atomic_path(path) as scratch, tarfile.open(scratch, mode) as archive:
        for name, file in files.items():
            if str(name) not in texts:
                archive.add(file.resolve() if name in data else file, name, recursive=False)
        for title, text in texts.items():
            entry = tarfile.TarInfo(title)
            entry.size, entry.mtime = len(text.encode()), scratch.stat().st_mtime
            archive.addfile(entry, io.BytesIO(text.encode()))
    return f"{path} holds {holds} {about_data} {CONTENTS} in it says how to rerun."
