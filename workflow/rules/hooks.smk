"""What happens around a real run, and around nothing else: the lock, the download, the snapshot.

Snakemake parses a workflow before it knows what will be asked of it, and `onstart` comes after
the jobs are planned and never in a module. So this wraps five methods of `workflow`. They and the
settings used here are not Snakemake's public interface; tests/workflow/ covers each.
"""

from contextlib import ExitStack
from functools import partial

from mhngarch.run import lock as folder_lock
from mhngarch.run.parts import PAGES
from mhngarch.run.snapshot import revoke_snapshots, store_snapshot


def execute_guarded(executor_plugin, **others):
    layouts, kind = workflow.mhngarch_layouts, executor_plugin.common_settings
    pending = [each for each in layouts if each.awaits_download]
    if pending and (kind.dryrun_exec or kind.touch_exec):
        logger.warning("Some prices are not downloaded yet, so every job counts as out of date.")
    for out in {each.out.absolute() for each in layouts if each.history.is_foreign}:
        logger.warning(f"Snakemake has no record here of how {out} was made, so a run redoes it.")
    for note in (note for each in layouts for note in each.manifest.notes):
        if note["kind"] == "unused_prices":
            logger.warning(note["message"])
    if kind.dryrun_exec:
        workflow._prepare_dag = partial(prepare_dag, signed_locks=False)
        return type(workflow).execute(workflow, executor_plugin=executor_plugin, **others)
    locking = workflow.execution_settings.lock
    if pending and not kind.touch_exec:
        with plain_errors(), folders_locked(locking):
            download_and_parse_again(pending)
    with plain_errors(), folders_locked(locking), jobs_given_snapshots(revoke=locking):
        for each in layouts:
            each.history.begin()
        if kind.local_exec:
            drop_default_rate_limit()
        workflow._prepare_dag = partial(prepare_dag, signed_locks=locking)
        tell_progress_display(started=True)
        result = type(workflow).execute(workflow, executor_plugin=executor_plugin, **others)
        # A report that this run did not bring up to date would tell of an earlier one.
        made = {str(path) for job in workflow.dag.jobs for path in job.output}
        if not (kind.touch_exec or workflow.remote_execution_settings.immediate_submit):
            parts = {
                each.out.absolute(): [part for part, page in PAGES.items() if each.path(page) in made]
                for each in layouts
            }
            tell_progress_display(finished={out: parts[out] for out in sorted(parts) if parts[out]})
        return result


def prepare_dag(*arguments, signed_locks, **others):
    del workflow._prepare_dag
    workflow._prepare_dag(*arguments, **others)
    layouts = workflow.mhngarch_layouts
    # Snakemake takes a file that it has no record of for up to date, whatever the settings.
    unrecorded = [each.path("logs") for each in layouts if not each.history.is_recorded]
    workflow.dag.forcerules.update(
        each
        for each in workflow.rules
        if any(Path(log).is_relative_to(logs) for log in each.log for logs in unrecorded)
    )
    if signed_locks:
        outs = [each.out for each in layouts]
        workflow.persistence.lock = partial(files_locked, workflow.persistence, outs)


def archive_for_deposit(path):
    if IS_IMPORTED:
        logger.warning("This archive will hold copies of the prices, in each run's .cache/.")
        return type(workflow).archive(workflow, path)
    from mhngarch.run.archive import write_archive

    with plain_errors():
        print(write_archive(Path(path), ROOT, layout.config, workflow.config_settings.configfiles))


def delete_output_guarded(dryrun=False, **others):
    with plain_errors(), folders_locked(not dryrun):
        type(workflow).delete_output(workflow, dryrun=dryrun, **others)


def unlock_folders_too():
    with plain_errors():
        for each in workflow.mhngarch_layouts:
            folder_lock.unlock(each.out)
    type(workflow).unlock(workflow)


@contextmanager
def folders_locked(locking):
    layouts = workflow.mhngarch_layouts if locking else []
    with ExitStack() as held:
        for out in {each.out.resolve() for each in layouts}:
            held.enter_context(folder_lock.run_lock(out))
        yield


def download_and_parse_again(pending):
    """The rules depend on the prices, so those defined without them are discarded."""
    print("Downloading prices from Yahoo.", file=sys.stderr)
    for each in pending:
        each.prepare()
    snakefile = workflow.main_snakefile
    workflow.mhngarch_layouts.clear()
    workflow.tear_down()
    workflow.__post_init__()
    workflow.include(snakefile, overwrite_default_target=True)
    workflow.check()
    if any(each.awaits_download for each in workflow.mhngarch_layouts):
        raise InputError("The settings changed during the download. Start the run again.")


@contextmanager
def jobs_given_snapshots(revoke):
    layouts, given = workflow.mhngarch_layouts, workflow.config_settings
    pointers = [store_snapshot(each.out, each.snapshot) for each in layouts]
    for each in layouts if revoke else []:
        revoke_snapshots(each.out, keep=pointers)
    original = given.configfiles, given.config_args
    # An importer's own rules still need its config. Ours must not miss a file that has gone.
    given.configfiles = [*given.configfiles, *pointers] if IS_IMPORTED else pointers
    given.config_args = given.config_args if IS_IMPORTED else []
    try:
        yield
    finally:
        given.configfiles, given.config_args = original


def drop_default_rate_limit():
    """Snakemake's limit of 100 jobs a second leaves a repeating timer behind for each job.

    After a few hundred jobs they keep a core busy, and a local run never nears the limit.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduling_settings.max_jobs_per_timespan = None


def tell_progress_display(**news):
    if "mhngarch" in workflow.output_settings.log_handler_settings:
        logger.info("", extra={"mhngarch": news})


# One set of hooks serves every use of this workflow as a module.
if not hasattr(workflow, "mhngarch_layouts"):
    workflow.mhngarch_layouts = []
    if workflow.is_main_process:
        workflow.execute = execute_guarded
        workflow.delete_output = delete_output_guarded
        workflow.archive = archive_for_deposit
        workflow.unlock = unlock_folders_too
