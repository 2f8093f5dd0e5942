"""How often the 90% model confidence set keeps all of five equally good models, beside arch's.

python tests/benchmarks/confidence_set.py [--samples 1000]

The last row is the power: how often a model that is behind by 3.5 of its standard errors leaves.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from arch.bootstrap import MCS

from mhngarch.backtesting.statistics import confidence_set

sys.path.insert(0, str(Path(__file__).parents[1]))
from support import equal_losses

DAYS, DRAWS, BLOCK = (60, 250, 500, 1500), 200, 20


def archs_set(losses, draws, block, rng):
    test = MCS(losses, size=0.1, reps=draws, block_size=block, seed=rng)
    test.compute()
    return test.pvalues["Pvalue"].sort_index().to_numpy()


def one_worse(days, rng):
    return equal_losses.independent(days, rng) + np.eye(equal_losses.MODELS)[0] * 3.5 / days**0.5


def share(method, kind, days, samples):
    rng = np.random.default_rng(days)
    p = np.array([method(kind(days, rng), DRAWS, BLOCK, rng) for _ in range(samples)])
    return np.mean(p[:, 0] < 0.1 if kind is one_worse else p.min(axis=1) >= 0.1)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--no-peer", action="store_true", help="skip arch, which takes most time")
    arguments = parser.parse_args()
    methods = [confidence_set] if arguments.no_peer else [confidence_set, archs_set]
    print("| Losses |", " | ".join(f"{days:,} days" for days in DAYS), "|")
    for kind in (*equal_losses.KINDS, one_worse):
        cells = [
            ", ".join(f"{share(method, kind, days, arguments.samples):.0%}" for method in methods)
            for days in DAYS
        ]
        print(f"| {kind.__name__} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
