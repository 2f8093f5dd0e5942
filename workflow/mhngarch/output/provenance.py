"""Which code made a page: the versions of the libraries, and this package's git commit."""

import json
import platform
import subprocess
from importlib import metadata
from pathlib import Path

from mhngarch.version import VERSION

_PACKAGES = (
    *("snakemake", "numpy", "scipy", "pandas", "numba"),
    *("arch", "statsmodels", "highspy", "matplotlib"),
)
_CHECKOUT = Path(__file__).resolve().parents[3]
# An archive has no repository, so it names its commit in this file.
COMMIT_FILE = "COMMIT"


def versions() -> dict[str, str]:
    """The versions of mhngarch and of its main libraries, for a report."""
    own = {"mhngarch": VERSION, "Python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _PACKAGES}


def _git(root: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def git_commit(root: Path = _CHECKOUT) -> str:
    """The commit of the checkout, archive or `pip install git+...` at `root`; else empty."""
    try:
        if not (root / "Snakefile").is_file():
            origin = metadata.distribution("mhngarch").read_text("direct_url.json") or "{}"
            return json.loads(origin).get("vcs_info", {}).get("commit_id", "")
        # Without this test, git would answer for any repository that the folder lies in.
        if not (root / ".git").exists():
            return (root / COMMIT_FILE).read_text().strip()
        changed = _git(root, "status", "--porcelain", "--untracked-files=no")
        return _git(root, "rev-parse", "HEAD") + ", with uncommitted changes" * bool(changed)
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return ""
