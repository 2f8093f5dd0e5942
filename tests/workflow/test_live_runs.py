"""Nothing that happens beside a run changes its results."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from mhngarch.cli.main import main
from stand_ins.warm_snakemake import Call, wait_for
from support import ROOT

pytestmark = pytest.mark.xdist_group("workflow")


def test_a_queued_job_sees_only_what_its_run_started_with(checkout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("prices.csv", "earnings.csv"):
        shutil.copy(checkout.folder / name, tmp_path)
    config, out = tmp_path / "my.yaml", tmp_path / "out"
    config.write_text((checkout.folder / "toy.yaml").read_text())
    quotes = tmp_path / "quotes.csv"
    quotes.write_text(
        "ticker,date,expiry,strike,kind,bid,ask\nON,2022-06-01,2022-07-15,100,call,4,5"
    )
    flags = ["run", "--config", "my.yaml", "--quotes", "quotes.csv", "--", "fit_paper_index"]
    search_path = os.pathsep.join([str(ROOT / "tests/cluster"), str(ROOT / "workflow")])
    monkeypatch.setenv("PYTHONPATH", search_path)
    mhngarch = [sys.executable, "-c", "from mhngarch.cli.main import main; exit(main())"]
    with subprocess.Popen([*mhngarch, *flags, "--executor", "queue", "--jobs", "1"]) as live:
        try:
            wait_for(out / "queued.sh", lambda: live.poll() is None)
            config.write_text(config.read_text() + "rate: 0.2\n")
            assert main([*flags, "--dry-run"]) == 0
            # As when a run into another folder ends.
            shutil.rmtree(out / ".snakemake/locks")
            refusal = checkout.snakemake("prices", "--config", f"out={out}", status=2)
            assert "Another run (process" in refusal and "Traceback" not in refusal
            for file in (config, quotes, tmp_path / "prices.csv", tmp_path / "earnings.csv"):
                file.unlink()
            subprocess.run(["bash", "queued.sh"], cwd=out, check=True)
        finally:
            (out / "ended").touch()
    assert live.returncode == 0
    fit = out / "fits/paper/index.json"
    assert json.loads(fit.read_text())["rate"] == 0.03

    # From here Snakemake has no record of that fit, and would by itself take it for current.
    checkout.snakemake("fit_paper_index", "--config", f"out={out}", "rate=0.2")
    assert json.loads(fit.read_text())["rate"] == 0.2
    # A job left over from the first run may not write over the second's results.
    late = subprocess.run(["bash", "queued.sh"], cwd=out, capture_output=True, text=True)
    assert late.returncode and "snapshot" in late.stderr


def test_another_nodes_lock_stays_until_unlocked(checkout):
    claim = checkout.folder / "claimed/.cache/.owner"
    claim.parent.mkdir(parents=True)
    claim.write_text('{"host": "another-node", "pid": 1}')
    settings = ("--config", "out=claimed")
    for action in ("prices", "--delete-all-output"):
        assert "on another-node" in checkout.snakemake(action, *settings, status=2)
    checkout.snakemake("--unlock", *settings)
    assert not claim.exists()


READER = """
rule read:
    input: "{backend}/tables/prices.csv"
    output: touch("{backend}.read")
    shell: "touch {backend}.reading; while [ ! -e {backend}.enough ]; do sleep 0.05; done"
"""


@pytest.mark.parametrize("backend", ["file", "db"])
def test_a_killed_runs_locks_are_cleared_and_a_live_workflows_are_not(checkout, backend):
    folder, records = checkout.folder, ("--persistence-backend", backend)
    ours = ("prices", "--force", *records, "--config", f"out={backend}")
    written = folder / backend / "tables/prices.csv"

    def stall(text):
        return f"open('{backend}.stalled', 'w'); __import__('time').sleep(900)\n{text}"

    with checkout.edited("workflow/scripts/prices.py", stall):
        killed = checkout.start(*ours)
        killed.wait_for(folder / f"{backend}.stalled")
        killed.kill()
    checkout.snakemake(*ours)
    made = written.stat().st_mtime_ns

    (folder / "reader.smk").write_text(READER.format(backend=backend))
    reader = Call(folder, ["-s", "reader.smk", "-c1", *records])
    try:
        reader.wait_for(folder / f"{backend}.reading")
        # A run that ends meanwhile must leave the reader's lock too.
        assert "Nothing to be done" in checkout.snakemake(ours[0], *ours[2:])
        refusal = checkout.snakemake(*ours, status=2)
    finally:
        (folder / f"{backend}.enough").touch()
        reader.wait()
    assert f"has locked {backend}/tables/prices.csv" in refusal and "Traceback" not in refusal
    assert written.stat().st_mtime_ns == made
    other = {"file": "db", "db": "file"}[backend]
    assert "no record" in checkout.snakemake("prices", "-n", records[0], other, *ours[-2:])


def test_a_failed_job_gives_its_reason_and_its_log(checkout):
    def fail(text):
        return text.replace("    panel = ", "    1 / 0\n    panel = ")

    with checkout.edited("workflow/scripts/prices.py", fail):
        arguments = ("prices", "--logger", "mhngarch", "--config", "out=failed")
        *_, start, reason, log = checkout.snakemake(*arguments, status=1).splitlines()
    assert start == "Running 1 job." and "ZeroDivisionError" in reason
    assert log == f"The job prices failed. See {checkout.folder}/failed/logs/prices.log"


API = """
from snakemake.api import SnakemakeApi
from snakemake.settings.types import *

config = {{"out": "{out}", "source": "yahoo", "index": "^IDX", "tickers": ["ON"]}}
with SnakemakeApi() as api:
    workflow = api.workflow(ResourceSettings(cores=1), ConfigSettings(config))
    workflow.dag(DAGSettings(targets=["prices"])).execute_workflow("{executor}")
"""
YAHOO = ("--config", "source=yahoo", "prices=[]", "featured=ON")


def asked(checkout):
    return (checkout.folder / "yahoo.log").read_text().split()


@pytest.mark.parametrize(
    "flag",
    [
        "-n",
        "-S",
        "-l",
        "--detailed-summary",
        "--d3dag",
        "--containerize",
        "--delete-all-output",
        "--touch",
    ],
)
def test_only_a_real_run_downloads(checkout, flag):
    status = int(flag == "--containerize" and not shutil.which("conda"))
    text = checkout.snakemake("prices", flag, *YAHOO, "out=planned", status=status)
    assert not asked(checkout) and "Traceback" not in text


def test_yahoo_is_asked_once(checkout):
    Call(checkout.folder, API.format(out="yahoo", executor="dryrun")).wait()
    assert not asked(checkout)
    Call(checkout.folder, API.format(out="yahoo", executor="local")).wait()
    assert asked(checkout) == ["^IDX", "ON"]
    written = checkout.folder / "yahoo/tables/prices.csv"
    assert ",ON," in written.read_text()

    more = (*YAHOO[1:], "out=yahoo", "tickers=ON,SPARE")
    assert checkout.planned(*more)["fit_pair"] == 2 and not asked(checkout)
    checkout.snakemake("prices", "--config", *more)
    assert asked(checkout) == ["SPARE"] and ",SPARE," in written.read_text()


def test_a_failed_download_stops_with_one_message(checkout):
    text = checkout.snakemake(*YAHOO, "out=planned", "tickers=ON,GONE", status=2)
    assert "No prices for GONE" in text and "Traceback" not in text
