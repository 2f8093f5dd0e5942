"""What must be settled before jobs are planned: which code runs, and on what."""

import sys
from contextlib import contextmanager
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
RULES = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
ROOT = RULES.parents[1] if RULES.is_dir() else installed_root()

# A checkout runs the package beside this workflow, whatever else is installed.
if (ROOT / "workflow" / "mhngarch").is_dir():
    sys.path.insert(0, str(ROOT / "workflow"))

from mhngarch.errors import InputError
from mhngarch.limits import require_feasible_run
from mhngarch.run.config import load_config
from mhngarch.run.run_mark import RunMark
from mhngarch.run.layout import Layout
from mhngarch.run.snapshot import read_snapshot

ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
IS_IMPORTED = Path(workflow.basedir).resolve() not in (ROOT.resolve(), ROOT.resolve() / "workflow")


wildcard_constraints:
    stem=r"[A-Za-z0-9_.-]+",


def open_layout():
    """Plan this use of the workflow. Nothing is downloaded or locked before a real run begins."""
    given = workflow.config_settings
    if not workflow.is_main_process:
        snapshot = read_snapshot(given.configfiles, len(workflow.mhngarch_layouts))
        opened = Layout(ROOT, snapshot["config"], snapshot=snapshot)
    else:
        # The files are read again, as text, because Snakemake takes the ticker ON for true.
        files, overrides = ([], config) if IS_IMPORTED else (given.configfiles, given.config)
        settings = load_config(ROOT, files, overrides)
        cache = str(Path(settings["out"], ".cache"))
        if workflow.modifier.path_modifier.replace_prefix(cache) != cache:
            raise InputError("Choose this module's folder with the config key `out`, not a prefix.")
        opened = Layout(ROOT, settings, dry_run=True)
    records = workflow.workflow_settings
    if records.persistence_backend.name == "DB":
        opened.history = RunMark(opened.out, f" database {records.persistence_backend_db_url}")
    workflow.mhngarch_layouts.append(opened)
    return opened


@contextmanager
def plain_errors():
    try:
        yield
    except InputError as error:
        print(f"mhngarch: {error}", file=sys.stderr)
        sys.exit(2)
