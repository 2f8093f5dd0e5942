"""Time each piece of work beside its peer, in one run. Use an otherwise idle machine."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

# The whole fit is raced with a user's threads, in a process of its own. The rest has one thread.
os.environ.update({} if "--only=fit" in sys.argv else {"OMP_NUM_THREADS": "1"})

import multigarch
import numpy as np
from arch import arch_model
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk

import mhngarch
from mhngarch.portfolio.beliefs import mhn_beliefs
from mhngarch.portfolio.cvar import conditional_value_at_risk, cvar_frontier
from mhngarch.pricing.surface import option_surface
from mhngarch.run.config import load_config

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
MATURITIES = [5, 10, 21, 42, 63, 84, 105, 126, 147, 168, 210, 252]


def seconds(work, repeats=5):
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def row(work, ours, peer_name, peer):
    ratio = (
        f"{peer / ours:,.{int(peer < 100 * ours)}f}x faster"
        if ours < peer
        else f"{ours / peer:.2f}x its time"
    )
    print(f"| {work} | {ours:.3g} s | {peer_name} | {peer:.3g} s | {ratio} |", flush=True)


def finoptions(python, request):
    command = [python, HERE / "finoptions_peer.py"]
    done = subprocess.run(command, input=json.dumps(request), stdout=-1, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def alternating(work, rounds):
    """The median time of each. Rounds alternate, for the machine's speed drifts."""
    for own in work:
        own()
    return np.median([[seconds(own, 1) for own in work] for _ in range(rounds)], axis=0)


def one_series(prices, stocks, python):
    """What a user waits for: the whole call on each side, with standard errors."""
    times = []
    for ticker in stocks:
        closes = prices[ticker]
        percent = 100 * np.log(closes).diff().dropna()
        work = [
            lambda closes=closes: mhngarch.fit(closes, progress=False),
            lambda y=percent: arch_model(y, p=1, o=1, q=1, dist="skewt").fit(disp="off").std_err,
            lambda closes=closes: mhngarch.MHNGarch(closes, specification="gaussian").fit(),
        ]
        times.append(alternating(work, 5))
    ours, gjr, gaussian = np.mean(times, axis=0)
    row("`mhngarch.fit`, one series", ours, "arch GJR skewed t", gjr)
    returns = [np.log(prices[ticker]).diff().dropna().tolist() for ticker in stocks]
    peer = np.mean(finoptions(python, {"fit": returns}))
    row("Gaussian Heston-Nandi, one series", gaussian, "finoptions", peer)


def whole_fit(prices):
    """29 series, or all if there are fewer, over 1,000 days."""
    prices = prices.iloc[-1001:, :29]
    index, percent = prices.columns[0], 100 * np.diff(np.log(prices.to_numpy()), axis=0)
    work = [
        lambda: mhngarch.fit(prices, index, progress=False),
        lambda: mhngarch.fit(prices, index, robust=False, progress=False),
        lambda: mhngarch.fit(prices, index, variance="hn", progress=False),
        lambda: multigarch.DCC(o=1, dist="t", n_jobs=1).fit(percent),
        lambda: multigarch.DCC(o=1, dist="t", n_jobs=-1).fit(percent),
    ]
    ngarch, plain, heston_nandi, *peers = alternating(work, 11)
    peer = min(peers)
    row(f"`mhngarch.fit`, {prices.shape[1]} series", ngarch, "multigarch GJR-t DCC", peer)
    row("The same with `robust=False`", plain, "multigarch GJR-t DCC", peer)
    row("The same with Heston-Nandi", heston_nandi, "multigarch GJR-t DCC", peer)


def pricing(fit, ticker, python):
    strikes = np.linspace(80, 120, 41)
    ours = seconds(lambda: option_surface(fit.market, ticker, 100, strikes, MATURITIES), 25)
    peer = finoptions(python, {"price": MATURITIES})
    each = ours / (len(strikes) * len(MATURITIES))
    row("Closed-form surface, per price", each, "finoptions, same maturities", np.mean(peer))
    row("The same", each, "finoptions at 21 days", peer[MATURITIES.index(21)])


def frontier(fit):
    scenarios = mhn_beliefs(fit.market, 10_000, np.random.default_rng(0)).scenarios
    weights = cvar_frontier(scenarios, 0.95, 25)
    # The last target is attained by one asset alone, which the peer needs a little room to find.
    targets = weights @ scenarios.mean(axis=0) - 1e-12
    peer = MeanRisk(risk_measure=RiskMeasure.CVAR, min_return=targets)
    times = (
        seconds(lambda: cvar_frontier(scenarios, 0.95, 25)),
        seconds(lambda: peer.fit(scenarios), 1),
    )
    gap = max(
        abs(np.subtract(*(conditional_value_at_risk(scenarios @ w, 0.95) for w in pair)))
        for pair in zip(weights, peer.weights_, strict=True)
    )
    row(f"CVaR frontier (agrees to {gap:.0e})", times[0], "skfolio MeanRisk", times[1])


def cold_and_idle(snakefile, flags):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "-s", snakefile, *flags]

        def run():
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        return seconds(run, 1), seconds(run, 3)


def workflow(prices, cores):
    paper = ["--configfile", ROOT / "config/paper.yaml", "--config", f"prices={prices}"]
    sides = (
        (ROOT / "Snakefile", ["-c", cores, *(paper if prices else [])]),
        (HERE / "peer.smk", ["-c", cores]),
    )
    rounds = np.array([[cold_and_idle(*side) for side in sides] for _ in range(3)])
    cold, idle = np.median(rounds, axis=0).T
    ratios = rounds[:, 0, 0] / rounds[:, 1, 0]
    spread = f"rounds of {ratios.min():.2f}x to {ratios.max():.2f}x"
    row(f"The whole run from cold ({spread})", cold[0], "62 jobs that import arch", cold[1])
    row("A rerun with nothing to do", idle[0], "the same, nothing to do", idle[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--finoptions", help="a Python that has finoptions")
    parser.add_argument("--prices", type=lambda p: Path(p).resolve(), help="the paper's 31 series")
    parser.add_argument("--cores", default=str(os.cpu_count()))
    parser.add_argument("--only", choices=["fit", "functions", "workflow"])
    arguments = parser.parse_args()
    if arguments.only in (None, "functions") and not arguments.finoptions:
        parser.error("give --finoptions, or choose --only=fit or --only=workflow")
    warnings.simplefilter("ignore")
    if arguments.only != "fit":
        data = "the paper" if arguments.prices else "the sample"
        print(f"Data: {data}; cores: {arguments.cores}\n")
        print("| Work | Ours | Peer | Its time | Ratio |\n|---|---|---|---|---|", flush=True)
    if arguments.only != "workflow":
        if arguments.prices:
            paper = load_config(ROOT, [ROOT / "config/paper.yaml"])
            prices = mhngarch.read_prices(arguments.prices).loc[paper["start"] : paper["end"]]
            fit, stocks = (
                mhngarch.MHNGarch(prices, "DJI", paper["tickers"]).fit(),
                paper["featured"],
            )
        else:
            fit = mhngarch.MHNGarch(mhngarch.sample_prices(), "SP500").fit()
            stocks = fit.tickers[1:7]
        if arguments.only == "fit":
            return whole_fit(fit.prices)
        again = [sys.executable, *sys.argv, "--only=fit"]
        usual = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
        subprocess.run(again, env=usual, check=True)
        one_series(fit.prices, stocks, arguments.finoptions)
        pricing(fit, stocks[0], arguments.finoptions)
        frontier(fit)
    if arguments.only != "functions":
        workflow(arguments.prices, arguments.cores)


if __name__ == "__main__":
    main()
