"""What must be settled before jobs are planned: which code runs, and on what."""

import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path


def installed_root():
    """Snakemake fetches a hosted module file by file, so its package must be installed."""
    remedy = "Install the tag or commit that the module names: pip install git+URL@TAG"
    try:
        from mhngarch.cli.run import workflow_root
    except ImportError:
        sys.exit(f"mhngarch: this module needs its Python package. {remedy}")
    folder = workflow_root() / "workflow"
    files = [*folder.glob("rules/*.smk"), *folder.glob("scripts/*.py"), *folder.glob("schemas/*")]
    for file in files:
        try:
            hosted = Path(workflow.source_path(f"../{file.relative_to(folder)}")).read_bytes()
        except WorkflowError:
            hosted = b""
        if hosted.split() != file.read_bytes().split():
            sys.exit(f"mhngarch: the installed {file} is not the module's. {remedy}")
    # Scripts import this from beside their fetched copies, whose names may end in the tag.
    fetched = Path(workflow.source_path("../scripts/_startup.py"))
    if fetched.name != "_startup.py":
        fetched.with_name("_startup.py").write_bytes(fetched.read_bytes())
    return folder.parent


# Not `workflow.basedir`, which is the importer's if this workflow is a module.
RULES = Path(workflow.snakefile).parent
ROOT = RULES.parents[1] if RULES.is_dir() else installed_root()

# A checkout runs the package beside this workflow, whatever else is installed.
if (ROOT / "workflow" / "mhngarch").is_dir():
    sys.path.insert(0, str(ROOT / "workflow"))

from mhngarch.errors import InputError
from mhngarch.limits import require_feasible_run
from mhngarch.run.config import load_config
from mhngarch.run.layout import Layout
from mhngarch.run.lock import run_lock, unlock
from mhngarch.run.parts import PAGES

ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
IS_IMPORTED = Path(workflow.basedir).resolve() not in (ROOT.resolve(), ROOT.resolve() / "workflow")


wildcard_constraints:
    stem=r"[A-Za-z0-9_.-]+",


@contextmanager
def plain_errors():
    try:
        yield
    except InputError as error:
        print(f"mhngarch: {error}", file=sys.stderr)
        sys.exit(2)


@cache
def announce_page(part):
    """`--logger mhngarch` sums up only the pages that a run brings up to date."""
    facts = {"folder": layout.out.absolute(), "part": part}
    logger.info(f"Page: {layout.path(PAGES[part])}", extra=facts)


def await_download():
    checkpoints.download.get()
    layout.read_download()
    # Which rules there are was settled without the prices.
    found = layout.manifest
    on_paper_data = is_paper_data(found.tickers, found.first_date, found.last_date, PAPER_TICKERS)
    if (found.tickers, on_paper_data) != (layout.tickers, ON_PAPER_DATA):
        sys.exit(logger.error("The download changed the plan. Give the same command again."))


include: "guards.smk"


config = layout.config
with plain_errors():
    require_feasible_run(config, len(layout.tickers))
    # Snakemake's own locks are off, so these flags of its must mind the folder's.
    if "--unlock" in sys.argv:
        unlock(layout.out)
    if "--delete-all-output" in sys.argv:
        with run_lock(layout.out):
            pass
if layout.history.is_foreign:
    logger.warning(f"Snakemake has no record here of how {layout.out} was made, so a run redoes it.")
for note in layout.manifest.notes:
    if note["kind"] == "unused_prices":
        logger.warning(note["message"])
