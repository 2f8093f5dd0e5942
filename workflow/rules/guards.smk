"""All that the rules use of Snakemake beyond its public interface, with the reason for each."""

import threading
from contextlib import ExitStack
from copy import copy
from operator import attrgetter

from mhngarch.run.snapshot import read_snapshot, revoke_snapshots, store_snapshot

try:
    attrgetter(
        *("execute", "archive", "is_main_process", "dag_settings"),
        *("config_settings.configfiles", "config_settings.config", "config_settings.config_args"),
        *("modifier.path_modifier.replace_prefix", "workflow_settings.persistence_backend"),
    )(workflow)
except AttributeError as error:
    sys.exit(f"mhngarch: Snakemake lacks `{error.name}`. Install the one in envs/requirements.txt.")


def open_layout():
    """The plan of this use of the workflow. A cluster's job gets the one that its run began with."""
    given = workflow.config_settings
    if not workflow.is_main_process:
        snapshot = read_snapshot(given.configfiles, len(workflow.mhngarch_layouts))
        return Layout(ROOT, snapshot["config"], snapshot=snapshot)
    # The files are read again, as text, because Snakemake takes the ticker ON for true.
    files, overrides = ([], config) if IS_IMPORTED else (given.configfiles, given.config)
    settings = load_config(ROOT, files, overrides)
    cache = str(Path(settings["out"], ".cache"))
    if workflow.modifier.path_modifier.replace_prefix(cache) != cache:
        raise InputError("Choose this module's folder with the config key `out`, not a prefix.")
    # One backend's records of what was made say nothing of a run that used the other.
    records = workflow.workflow_settings
    in_database = records.persistence_backend.name == "DB"
    database = f" database {records.persistence_backend_db_url}" if in_database else ""
    return Layout(ROOT, settings, dry_run=True, database=database)


def is_asked_for(target):
    return target.rule.name in workflow.dag_settings.targets


def cancel_timers():
    """The scheduler leaves its timers running, and Python would wait out the profile's timespan."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def execute_guarded(executor_plugin, **others):
    """Hold each folder before jobs are planned; `onstart` comes after, and never in a module."""
    layouts = [] if executor_plugin.common_settings.dryrun_exec else workflow.mhngarch_layouts
    with plain_errors(), ExitStack() as held:
        held.callback(cancel_timers)
        for out in {each.out.resolve() for each in layouts}:
            held.enter_context(run_lock(out))
        snapshots = [store_snapshot(each.out, each.snapshot) for each in layouts]
        for each in layouts:
            revoke_snapshots(each.out, keep=snapshots)
            each.history.begin()
        # Snakemake hands these on to a cluster's jobs, by when the user may have edited them.
        # An importer's own rules still need its config.
        given = workflow.config_settings = copy(workflow.config_settings)
        given.configfiles = [*given.configfiles, *snapshots] if IS_IMPORTED else snapshots
        given.config_args = given.config_args if IS_IMPORTED else []
        return type(workflow).execute(workflow, executor_plugin=executor_plugin, **others)


def archive_guarded(path):
    """Snakemake's own archive packs every input that no rule makes, and so the vendor's prices."""
    if IS_IMPORTED:
        logger.warning("This archive will hold copies of the prices, in each run's .cache/.")
        return type(workflow).archive(workflow, path)
    from mhngarch.run.archive import write_archive

    with plain_errors():
        print(write_archive(Path(path), ROOT, config, workflow.config_settings.configfiles))


# One set of guards serves every use of this workflow as a module.
if not hasattr(workflow, "mhngarch_layouts"):
    workflow.mhngarch_layouts = []
    if workflow.is_main_process:
        workflow.execute, workflow.archive = execute_guarded, archive_guarded
with plain_errors():
    layout = open_layout()
workflow.mhngarch_layouts.append(layout)
