"""Rewrite the option errors and their pictures in the docs: update_options.py FOLDER ERRORS.

FOLDER holds spx_close.csv and options/. ERRORS holds the tables that
`tests/benchmarks/options.py FOLDER --errors ERRORS` wrote.
"""

import sys
import warnings
from pathlib import Path
from textwrap import fill

import pandas as pd
from PIL import Image
from update import DOCS, bullets, markdown, rewrite

import mhngarch

ROWS = {
    "hn_returns": "`returns`, the paper's model",
    "hn_premium": "`premium`, the paper's model",
    "returns": "`returns`, the recommended model",
    "premium": "`premium`, the recommended model",
    "gaussian": "`gaussian`",
    "nig": "`nig`",
    "power": "`power`",
    "heston": "Heston",
    "bates": "Bates",
}


def mean_and_worst(table: pd.DataFrame, column: str) -> str:
    return f"{table[column].mean():.2f} ({table[column].max():.2f})" if column in table else ""


def index_errors(chains: pd.DataFrame, weeks: pd.DataFrame) -> str:
    header = ["", "Five chains", "Carried to the next", f"{len(weeks)} Wednesdays", "A week later"]
    columns = [(table, prefix) for table in (chains, weeks) for prefix in ("", "carried_")]
    rows = [
        [label, *(mean_and_worst(table, prefix + name) for table, prefix in columns)]
        for name, label in ROWS.items()
    ]
    for name in ("heston", "bates"):
        wins = [(t[f"{p}power"] - t[p + name]).dropna() < 0 for t, p in columns]
        rows.append([f"`power` beats {ROWS[name]}", *(f"{w.sum()} of {len(w)}" for w in wins)])
    return markdown(header, rows)


def earnings_errors(stocks: pd.DataFrame) -> str:
    header = ["Days before", "Heston", "With the date", "`power`", "With the date"]
    means = stocks.query("days > 0").groupby("days")[["heston", "dated_heston", "power", "dated"]]
    rows = [[str(days), *map("{:.2f}".format, row)] for days, row in means.mean().iterrows()]
    return markdown(header, rows[::-1])


def jumps_found(tables: dict[str, pd.DataFrame]) -> str:
    def found(*groups: pd.DataFrame) -> str:
        jumps = pd.concat(groups)["jump"]
        return f"{(jumps > 0).sum()} of {len(jumps)}"

    stocks, made_up = tables["earnings"], tables["made_up"]
    size = made_up["true"] ** 2 / made_up["level"]
    none = tables["chains"], tables["wednesdays"], stocks.query("days == 0"), made_up[size == 0]
    return fill(
        f"It finds one in {found(*none)} real and made-up chains that have none. Of those stocks "
        f"it finds {found(stocks.query('days == 19'))} at 19 days and "
        f"{found(stocks.query('days == 5'))} at 5. In made-up NGARCH chains with noise of about 2% "
        f"it finds {found(made_up[size >= 10])} jumps of ten days' variance or more, and "
        f"{found(made_up[size.between(0, 10, 'neither')])} smaller ones.",
        100,
    )


def american_errors(cases: pd.DataFrame) -> str:
    worst = cases.groupby("days")[["premium", "error"]].max()
    short, long = (
        f"{row.error:.2f} at {row.Index} days, where premiums reach {row.premium:.2f}"
        for row in worst.iloc[[0, -1]].itertuples()
    )
    return fill(
        "Against a lattice of the same model, for an index and stocks at a spot of 100 with "
        f"strikes within two deviations, its largest error is {short}, and {long}.",
        100,
    )


def headline(chains: pd.DataFrame) -> str:
    mean = chains.mean(numeric_only=True)
    return (
        f"On {len(chains)} S&P 500 chains, prices from returns alone are {mean['returns']:.1f} "
        f"volatility points from the market, and {mean['hn_returns']:.1f} with the paper's model. "
        f"Calibrated to the quotes they are {mean['power']:.2f} away, against "
        f"{mean['heston']:.2f} for Heston and {mean['bates']:.2f} for Bates. Carried to the next "
        f"chain, the three are {mean['carried_power']:.2f}, {mean['carried_heston']:.2f} and "
        f"{mean['carried_bates']:.2f} away."
    )


def save_picture(calibration: mhngarch.Calibration, kind: str, name: str) -> None:
    picture = DOCS / "figures" / f"{name}.png"
    calibration.plot(kind=kind).savefig(picture, dpi=100)
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(256)
    small.save(picture, optimize=True)


def main(folder: Path, errors: Path) -> None:
    warnings.simplefilter("ignore", UserWarning)
    tables = {path.stem: pd.read_csv(path) for path in errors.glob("*.csv")}
    rewrite(
        {
            "option_errors": index_errors(tables["chains"], tables["wednesdays"]),
            "option_headline": bullets([headline(tables["chains"])]),
            "earnings_errors": earnings_errors(tables["earnings"]),
            "jumps_found": jumps_found(tables),
            "american_errors": american_errors(tables["american"]),
        }
    )
    date = tables["chains"]["date"].iloc[-1]
    fit = mhngarch.fit(mhngarch.read_prices(folder / "spx_close.csv").loc[:date][-1001:], "SPX")
    index = mhngarch.calibrate(folder / f"options/SPX_{date}_cboe.csv.gz", fit)
    save_picture(index, "smiles", "market_smiles")
    shown = tables["earnings"].query("days == 19 and ticker in ['AAPL', 'JPM', 'MSFT']")
    quotes = mhngarch.read_quotes(folder / "options/stocks_2026.csv.gz")
    chains = quotes.merge(shown[["ticker", "date"]].astype({"date": quotes["date"].dtype}))
    save_picture(
        mhngarch.calibrate(chains, methods=["nig", "power"]), "term_structure", "term_structure"
    )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
