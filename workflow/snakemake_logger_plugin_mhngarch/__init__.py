"""`snakemake --logger mhngarch`: a run's progress, then its findings, without scheduler talk.

Snakemake finds this by its name, and imports it before the workflow has chosen which copy of
mhngarch to run. So it imports that package only once a run has ended.
"""

import logging
import re
import sys
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_LINES_IN_A_LOG = 4
_IDLE = "Nothing to be done"
# What Snakemake adds after a job has given its own reason for failing.
_ECHOES = re.compile(
    r"\.snakemake/scripts/.* returned non-zero exit status|Exiting because a job execution failed"
    r"|At least one job did not complete"
)


class Progress:
    """A bar on a terminal, and a few lines anywhere else."""

    def __init__(self, total: int) -> None:
        self.done, self.bar = 0, None
        if sys.stderr.isatty():
            from tqdm import tqdm

            shape = "{percentage:3.0f}% |{bar}| {n}/{total} jobs, {elapsed} {desc:<32.32}"
            self.bar = tqdm(total=total, bar_format=shape, dynamic_ncols=True, mininterval=0)
        else:
            self.say(f"Running {total} job{'' if total == 1 else 's'}.")

    def say(self, line: str) -> None:
        if self.bar is None:
            print(line, file=sys.stderr, flush=True)
        else:
            self.bar.write(line, file=sys.stderr)

    def start(self, rule: str) -> None:
        if self.bar is not None:
            self.bar.set_description_str(rule)

    def advance(self, done: int, total: int) -> None:
        if self.bar is not None:
            self.bar.total = total
            self.bar.update(done - self.done)
        elif _LINES_IN_A_LOG * done // total > _LINES_IN_A_LOG * self.done // total:
            self.say(f"{done} of {total} jobs done.")
        self.done = done

    def close(self) -> None:
        if self.bar is not None:
            self.bar.set_description_str("", refresh=False)
            self.bar.close()


class LogHandler(LogHandlerBase):
    """Anything but a real run, such as a dry run or `--summary`, keeps Snakemake's own words."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self.running = self.interrupted = self.finished = False
        # The parts that the run brings up to date, by run folder.
        self.parts: dict[Path, set[str]] = {}
        self.progress: Progress | None = None
        # Remarks from before it is known whether this is a real run.
        self.held: list[logging.LogRecord] = []
        asked = self.common_settings
        self.verbatim = asked.dryrun or asked.verbose or asked.printshellcmds or asked.debug_dag

    def handle(self, record: logging.LogRecord) -> Any:
        """Follow the run's course, before `--quiet` filters the record out."""
        event, facts = getattr(record, "event", None), vars(record)
        if event == LogEvent.WORKFLOW_STARTED:
            self.running = not self.common_settings.dryrun
            self.held.clear()
        elif event == LogEvent.PROGRESS:
            self.finished = facts["done"] == facts["total"]
        elif "part" in facts and self.running:
            self.parts.setdefault(facts["folder"], set()).add(facts["part"])
        self.finished |= str(record.msg).startswith(_IDLE)
        return super().handle(record)

    def emit(self, record: logging.LogRecord) -> None:
        try:
            if self.verbatim:
                self._repeat(record)
            elif self.running:
                self._condense(record)
            elif record.levelno >= logging.WARNING:
                self._repeat(record)
            else:
                self.held.append(record)
        except Exception:  # Raising would end the thread that passes on Snakemake's errors.
            self.handleError(record)

    def close(self) -> None:
        if self.progress:
            self.progress.close()
        self.progress = None
        while self.held:
            self._repeat(self.held.pop(0))
        while self.finished and self.parts:
            from mhngarch.cli.summary import closing_summary

            parts = self.parts.pop(folder := min(self.parts))
            print(closing_summary(folder, parts.pop() if len(parts) == 1 else None), flush=True)
        super().close()

    def _condense(self, record: logging.LogRecord) -> None:
        event, facts, text = getattr(record, "event", None), vars(record), str(record.msg)
        if event == LogEvent.RUN_INFO and "stats" in facts:
            self.progress = self.progress or Progress(facts["stats"]["total"])
        elif event == LogEvent.JOB_INFO and self.progress:
            self.progress.start(facts["rule_name"])
        elif event == LogEvent.PROGRESS and self.progress:
            self.progress.advance(facts["done"], facts["total"])
        elif event == LogEvent.JOB_ERROR:
            logs = "".join(f" See {Path(log).absolute()}" for log in facts["log"])
            if not self.interrupted:
                self._say(f"The job {facts['rule_name']} failed.{logs}")
        elif signal := re.search(r"died with <Signals\.(\w+)", text):
            self.interrupted |= signal[1] == "SIGINT"
            if not self.interrupted:
                self._say(f"A job was ended by {signal[1]}.")
        elif text.startswith(_IDLE):
            self._say("Everything is up to date.")
        elif record.levelno >= logging.WARNING and not _ECHOES.search(text):
            self._repeat(record)

    def _repeat(self, record: logging.LogRecord) -> None:
        if (text := self.format(record)) not in ("", "None"):
            self._say(text)

    def _say(self, text: str) -> None:
        if self.progress:
            self.progress.say(text)
        else:
            print(text, file=sys.stdout if self.common_settings.stdout else sys.stderr, flush=True)
