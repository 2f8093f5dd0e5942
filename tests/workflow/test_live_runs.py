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


@pytest.mark.parametrize("backend", ["file", "db"])
def test_a_killed_run_resumes_with_either_backend(checkout, backend):
    folder, records = checkout.folder, ("--persistence-backend", backend)
    ours = ("prices", *records, "--config", f"out={backend}")

    def stall(text):
        return f"open('{backend}.stalled', 'w'); __import__('time').sleep(900)\n{text}"

    with checkout.edited("workflow/scripts/prices.py", stall):
        killed = checkout.start(*ours)
        killed.wait_for(folder / f"{backend}.stalled")
        assert "Another run (process" in checkout.snakemake(*ours, status=2)
        checkout.snakemake(*ours[:-1], f"out={backend}-beside", "--dry-run")
        killed.kill()
    checkout.snakemake(*ours)
    assert ",ON," in (folder / backend / "tables/prices.csv").read_text()
    other = {"file": "db", "db": "file"}[backend]
    assert "no record" in checkout.snakemake("prices", "-n", records[0], other, *ours[-2:])


def test_a_snakemake_that_lacks_a_private_name_stops_with_one_message(checkout):
    older = "import snakemake.workflow; del snakemake.workflow.Workflow.archive\n"
    stop = "try:\n    exec({!r})\nexcept SystemExit as stop:\n    print(stop.code, flush=True)"
    code = stop.format(older + API.format(out="planned", executor="dryrun"))
    assert "Snakemake lacks `archive`" in Call(checkout.folder, code).wait()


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
    """What Yahoo was asked for since the last look."""
    log = checkout.folder / "yahoo.log"
    symbols = log.read_text().split() if log.exists() else []
    log.unlink(missing_ok=True)
    return symbols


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


def test_a_run_that_downloads_is_planned_as_one_that_has_its_prices(checkout):
    settings = (*YAHOO[1:], "out=fetched", "tickers=ON")
    targets = "figure_innovations", "fit_ngarch", "fetched/parts/backtest/ON.npz"
    checkout.snakemake(*targets, "--config", *settings)
    assert asked(checkout) == ["^IDX", "ON"]
    assert "Nothing to be done" in checkout.snakemake(*targets, "--config", *settings)

    fits = [checkout.folder / f"fetched/fits/paper/{name}.json" for name in ("index", "pairs/ON")]
    made = [fit.stat().st_mtime_ns for fit in fits]
    checkout.snakemake("fit_ngarch", "--config", *settings, "tickers=ON,SPARE")
    assert asked(checkout) == ["SPARE"] and made == [fit.stat().st_mtime_ns for fit in fits]

    checkout.snakemake("fit_ngarch", "--config", *settings, "end=2022-05-31")
    assert asked(checkout) == ["^IDX", "ON"] and fits[0].stat().st_mtime_ns > made[0]


def test_a_failed_download_stops_with_one_message(checkout):
    text = checkout.snakemake(*YAHOO, "out=planned", "tickers=ON,GONE", status=1)
    assert asked(checkout) == ["^IDX", "ON"]
    assert "No prices for GONE" in text and "Traceback" not in text
