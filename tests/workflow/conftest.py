"""One small run in a copy of the checkout, which the tests may then edit."""

import compileall
import os
import re
import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from stand_ins import warm_snakemake
from support import ROOT, simulated_prices, toy_market

STOCKS = ("ON", "=<i>$M&M$/B", "FAILS", "SPARE")
CONFIG = """
name: toy & co
out: out
prices: prices.csv
earnings: earnings.csv
index: ^IDX
tickers: [ON, "=<i>$M&M$/B", FAILS]
featured: [ON, FAILS]
moneyness: [0.9, 1, 1.1]
maturities: [5, 21]
gammas: [2, 3]
horizon: 30
wealth_paths: 100
wel_paths: 200
scenarios: 500
frontier_points: 4
backtest_start_days: 300
backtest_refit_days: 100
bootstrap_draws: 50
holdings: {ON: 0.4, ^IDX: -0.1}
bounds: {ON: [0.02, null]}
"""
EARNINGS = """ticker,date,timing
ON,2021-04-21,AMC
ON,2021-07-21,AMC
ON,2021-10-20,AMC
ON,2022-01-19,AMC
ON,2022-04-20,AMC
ON,2022-07-20,AMC
"""
# No series that passes the price checks is known to fail, so the copy is made to fail on FAILS.
SABOTAGE = """

_fit_factor = fit_factor


def fit_factor(excess, specification="affine", index=None, **options):
    if index and options.get("std_errors", True) and np.isnan(excess.returns[-1]):
        raise ArithmeticError("made to fail")
    return _fit_factor(excess, specification, index, **options)
"""


@dataclass
class Checkout:
    folder: Path
    output: str = ""

    def start(self, *arguments):
        return warm_snakemake.Call(self.folder, ["--configfile", "toy.yaml", "-c2", *arguments])

    def snakemake(self, *arguments, status=0):
        return self.start(*arguments).wait(status)

    def planned(self, *settings, target="all"):
        """The number of jobs by rule in a dry run."""
        text = self.snakemake(target, "--dry-run", *(["--config", *settings] if settings else []))
        counts = {rule: int(n) for rule, n in re.findall(r"^(\w+) +(\d+)$", text, re.M)}
        assert counts or "Nothing to be done" in text
        return {rule: n for rule, n in counts.items() if rule not in (target, "total")}

    @contextmanager
    def edited(self, name, change):
        path = self.folder / name
        original, dated = path.read_text(), path.stat()
        path.write_text(change(original))
        try:
            yield
        finally:
            path.write_text(original)
            # Snakemake reruns a rule whose script is newer than its output.
            os.utime(path, ns=(dated.st_atime_ns, dated.st_mtime_ns))


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("config", "envs", "resources", "workflow", "profiles"):
        # With any machine code that numba has kept, which stays valid as long as the dates do.
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "Snakefile", folder)
    with (folder / "workflow/mhngarch/model/estimate.py").open("a") as file:
        file.write(SABOTAGE)
    compileall.compile_dir(folder / "workflow/mhngarch", quiet=1)
    prices = simulated_prices(toy_market(STOCKS, "^IDX"), 400, seed=13)
    prices.iloc[:20, 1] = prices.iloc[[200, 350], 2] = prices.iloc[-10:, 3] = np.nan
    prices.to_csv(folder / "prices.csv")
    (folder / "earnings.csv").write_text(EARNINGS)
    (folder / "toy.yaml").write_text(CONFIG)
    return Checkout(folder)


@pytest.fixture(scope="session")
def finished(checkout):
    checkout.output = checkout.snakemake("backtest", "all", "--cores", "3", "--logger", "mhngarch")
    return checkout
