"""The volatility of a capped minimum-variance portfolio that skfolio walks forward, by prior.

    skfolio_walk.py PRICES      PRICES holds the series of config/dow_walk_forward.yaml

Each prior sees the last 1,000 returns, and is refitted every 21 days. No weight is above 10%.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import yaml
from arch.bootstrap import StationaryBootstrap
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.moments import LedoitWolf
from skfolio.optimization import MeanRisk
from skfolio.prior import EmpiricalPrior

import mhngarch

CONFIG = yaml.safe_load((Path(__file__).parents[2] / "config/dow_walk_forward.yaml").read_text())


def main(path):
    closes = mhngarch.read_prices(path).loc[str(CONFIG["start"]) : str(CONFIG["end"])]
    returns = closes[["DJI", *CONFIG["tickers"]]].dropna().pct_change().iloc[1:]
    priors = {
        "Empirical": EmpiricalPrior(),
        "Ledoit-Wolf": EmpiricalPrior(covariance_estimator=LedoitWolf()),
        "SkfolioPrior": mhngarch.SkfolioPrior("DJI", scenarios=100),
    }
    caps, earned = dict.fromkeys(returns, 0.1) | {"DJI": 0.0}, {}
    for name, prior in priors.items():
        model = MeanRisk(prior_estimator=prior, max_weights=caps)
        earned[name] = np.asarray(
            cross_val_predict(model, returns, cv=WalkForward(21, 1000)).returns
        )
    print(f"{len(earned['Empirical'])} days")
    for name, own in earned.items():
        paired = StationaryBootstrap(21, own, earned["Empirical"], seed=0)
        low, high = paired.conf_int(lambda x, y: x.std() / y.std(), method="percentile").ravel()
        ratio = own.std() / earned["Empirical"].std()
        print(f"| {name} | {own.std() * 252**0.5:.1%} | {ratio:.3f} ({low:.3f} to {high:.3f}) |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    main(sys.argv[1])
