import json
import os
import re
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml

from mhngarch.cli import run
from mhngarch.cli.main import main
from support import ROOT, simulated_prices, toy_market


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    simulated_prices(toy_market(("ON", "NA", "0700.HK")), 300, 0).to_csv(tmp_path / "my prices.csv")
    flags = [
        "--prices",
        "my prices.csv",
        "--index",
        "IDX",
        "--tickers",
        "NA,0700.HK",
        "--out",
        "it's {here}",
    ]
    done = subprocess.run(
        [
            sys.executable,
            "-c",
            "from mhngarch.cli.main import main; exit(main())",
            "run",
            *flags,
            "--",
            "prices",
            "scorecard",
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert str(tmp_path / "site") in done.stderr and "2 of 2 jobs done" in done.stderr
    assert (tmp_path / "site/snakemake_logger_plugin_mhngarch").is_dir()
    assert ",0700.HK," in (tmp_path / "it's {here}/tables/prices.csv").read_text()
    assert ",my prices" in (tmp_path / "it's {here}/tables/scorecard.csv").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cores", "0"], "--cores"),
        (["--start", "May"], "YYYY-MM-DD"),
        (["--config", "papr"], "papr does not exist"),
        (["--days-per-year", "12"], "'days_per_year'"),
        (["--prices", "absent.csv", "--index", "X"], "absent.csv"),
    ],
)
def test_bad_flags_exit_with_2(flags, message, tmp_path, capfd):
    assert main(["run", "--out", str(tmp_path), *flags]) == 2
    errors = capfd.readouterr().err
    assert message in errors and "Traceback" not in errors


def test_the_conda_file_has_the_same_pins():
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())
    assert conda["dependencies"][-1]["pip"] == (ROOT / "envs/requirements.txt").read_text().split()


def test_flags_and_shipped_configs_reach_the_workflow(tmp_path, monkeypatch):
    seen = {}

    def read_config(command):
        seen.update(json.loads(Path(command[command.index("--configfile") + 1]).read_text()))
        return 0

    monkeypatch.setattr(run, "_wait_for", read_config)
    monkeypatch.chdir(tmp_path)
    flags = "--quotes a.csv b --quote-date 2024-01-02 --quote-ticker 0700 --exchange XHKG"
    assert main(["run", *flags.split(), "--days-per-year", "365"]) == 0
    assert seen["quotes"] == [str(tmp_path / "a.csv"), str(tmp_path / "b")]
    given = [seen[key] for key in ("quote_date", "quote_ticker", "exchange", "days_per_year")]
    assert given == ["2024-01-02", "0700", "XHKG", 365]
    for file in set((ROOT / "config").glob("*.yaml")) - {ROOT / "config/config.yaml"}:
        assert main(["run", "--config", file.stem]) == 0
        assert seen["name"] == yaml.safe_load(file.read_text())["name"]


def test_make_names_what_it_cannot_install_on():
    checks = runpy.run_path(str(ROOT / "envs/choose_python.py"))
    machine, version = checks["machine_problem"], checks["version_problem"]
    assert "Intel Macs" in machine("Darwin", "x86_64", ("", ""))
    assert "glibc 2.28" in machine("Linux", "x86_64", ("glibc", "2.17"))
    assert "immutables" in version((3, 14)) and "too old" in version((3, 9))
    assert machine("Darwin", "arm64", ("", "")) is version((3, 13)) is None
    assert machine("Linux", "aarch64", ("glibc", "2.36")) is None


def test_every_rule_that_runs_a_job_has_slurm_resources():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = set(re.findall(r"^ *(?:rule|use rule \w+ as) (\w+)(?: with)?:", text, re.M))
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    assert set(profile["set-resources"]) == rules - {"paper", "outlook", "backtest"}
