import io
import logging
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from mhngarch.cli.summary import closing_summary
from mhngarch.stored.tables import write_table
from snakemake_logger_plugin_mhngarch import LogHandler


def test_the_summary_has_findings_serious_warnings_and_the_path(tmp_path):
    write_table(tmp_path / "tables/findings.csv", pd.DataFrame({"message": ["-2% a\nday."]}), "x")
    rows = [
        ("split", "=A", "=A halved \x1b[2J\x9b\u202e.", "serious"),
        ("collapsed", "T", "The fit collapsed.", "serious"),
        ("gap", "B", "B has a gap.", "caution"),
        ("bound", "B", "B is at a bound.", "routine"),
    ]
    warnings = pd.DataFrame(rows, columns=["kind", "ticker", "message", "severity"])
    write_table(tmp_path / "tables/warnings.csv", warnings, "x")
    assert closing_summary(tmp_path).splitlines() == [
        *("", "Findings", "- -2% a day."),
        *("", "Serious warnings", r"- =A halved \x1b[2J\x9b\u202e.", "- T: The fit collapsed."),
        *("", "The report lists 1 caution.", f"Report: {tmp_path}/report.html"),
    ]


@pytest.fixture
def shown(monkeypatch):
    """What the plugin writes for a list of records, each a dict of a record's attributes."""

    def play(records, terminal=False):
        screen = io.StringIO()
        screen.isatty = lambda: terminal
        monkeypatch.setattr(sys, "stderr", screen)
        flags = dict.fromkeys(["dryrun", "verbose", "printshellcmds", "debug_dag", "stdout"], False)
        handler = LogHandler(SimpleNamespace(**flags), None)
        for facts in records:
            handler.handle(logging.makeLogRecord({"levelno": logging.INFO} | facts))
        handler.close()
        return screen.getvalue()

    return play


RUN = [
    {"msg": "Assuming unrestricted shared filesystem usage."},
    {"event": LogEvent.WORKFLOW_STARTED},
    {"event": LogEvent.RUN_INFO, "stats": {"total": 400}},
    {"msg": "Select jobs to execute..."},
    {"msg": "The disk is slow.", "levelno": logging.WARNING},
    *({"event": LogEvent.PROGRESS, "done": done, "total": 400} for done in range(1, 401)),
]


def test_a_log_gets_a_few_lines_and_a_terminal_a_bar(shown):
    quarters = [f"{done} of 400 jobs done." for done in (100, 200, 300, 400)]
    assert shown(RUN).splitlines() == ["Running 400 jobs.", "The disk is slow.", *quarters]
    bar = shown(RUN, terminal=True)
    assert "\r100% |" in bar and "400/400 jobs" in bar and bar.count("\n") == 2


def test_what_is_not_a_run_keeps_snakemakes_words(shown):
    assert shown([{"msg": "Unlocked working directory."}]) == "Unlocked working directory.\n"
