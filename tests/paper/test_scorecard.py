from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

from mhngarch.model.estimate import fit_index
from mhngarch.paper.data_set import FIRST_DATE, LAST_DATE, is_paper_data
from mhngarch.paper.evidence import Evidence, printed_evidence
from mhngarch.paper.printed_table import printed_mean, score_printed_table
from mhngarch.paper.scorecard import scorecard, table_one_comparison
from support import RATE, ROOT, paper_returns, reference_market

PAPER = pd.read_csv(ROOT / "resources/paper_table1.csv", index_col="ticker")
CLAIMS = yaml.safe_load((ROOT / "resources/claims.yaml").read_text())


def verdict(ours, obstacle="", **claim):
    evidence = SimpleNamespace(value=lambda: ours, check=lambda: obstacle)
    labels = {"id": "x", "claim": "x", "section": "1", "measure": "value", "needs": "check"}
    return scorecard([labels | claim], evidence)["verdict"][0]


@pytest.mark.parametrize(
    ("ours", "obstacle", "expected"),
    [
        (10.9, "", "reproduced"),
        (10.9, "another scale", "reproduced"),
        (11.5, "", "partly"),
        (13, "", "not reproduced"),
        (13, "another scale", "not comparable"),
        (np.nan, "", "not comparable"),
    ],
)
def test_a_numbers_verdict_follows_the_tolerance(ours, obstacle, expected):
    assert verdict(ours, obstacle, paper=10, tolerance={"relative": 0.1}) == expected


@pytest.mark.parametrize(
    ("holding", "expected"), [(9, "reproduced"), (6, "partly"), (5, "not reproduced")]
)
def test_a_statements_verdict_follows_the_share_that_holds(holding, expected):
    assert verdict(np.arange(10) < holding, test="it holds") == expected


def test_a_size_that_depends_on_an_unstated_setting_is_never_compared():
    claim = {"paper": 10, "tolerance": {"relative": 0.1}, "unstated": "No horizon."}
    assert verdict(10, **claim) == verdict(99, **claim) == "not comparable"


@pytest.mark.parametrize(
    ("ours", "printed", "expected"),
    [(10, 20, ""), (20, 10, "estimates"), (20, 30, "calculation"), (20, np.nan, "")],
)
def test_two_verdicts_tell_the_estimates_from_the_calculation(ours, printed, expected):
    claim = {"measure": "value", "paper": 10, "tolerance": {"absolute": 1}}
    claims = [claim | {"artifact": "wel"}, claim | {"artifact": "table1"}]
    card = scorecard(
        claims, SimpleNamespace(value=lambda: ours), SimpleNamespace(value=lambda: printed)
    )
    assert card["difference"].tolist() == [expected, ""]
    assert card["printed_verdict"][0] and not card["printed_verdict"][1]


def test_every_printed_column_is_a_claim_and_no_verdict_is_typed():
    claims = CLAIMS["claims"]
    assert {c["paper"] for c in claims if isinstance(c.get("paper"), str)} == set(PAPER)
    assert not any("verdict" in claim for claim in claims)
    assert len({claim["id"] for claim in claims}) == len(claims)


def test_the_mixed_units_of_mu():
    assert printed_mean(pd.Series([8.66, 0.00013, -7.76])).tolist() == pytest.approx(
        [8.66e-5, 1.3e-4, -7.76e-5]
    )


def test_only_the_papers_data_is_scored():
    tickers = list(PAPER.index)
    assert is_paper_data(tickers, FIRST_DATE, LAST_DATE, tickers)
    assert is_paper_data([t for t in tickers if t != "WBA"], FIRST_DATE, LAST_DATE, tickers)
    assert not is_paper_data([*tickers, "DIS"], FIRST_DATE, LAST_DATE, tickers)
    assert not is_paper_data(tickers[:10], FIRST_DATE, LAST_DATE, tickers)
    assert not is_paper_data(tickers, "2019-03-20", LAST_DATE, tickers)


def test_the_printed_index_row_falls_short(real_data):
    excess = paper_returns(real_data) - RATE
    row = score_printed_table(
        PAPER, {"DJI": fit_index(excess["DJI"].to_numpy())["free"]}, excess
    ).iloc[0]
    assert (
        row["paper_loglik"]
        < row["paper_loglik_rounding"]
        < row["paper_loglik_rescaled"]
        < row["loglik"] - 20
    )
    assert row["paper_shock_deviation"] > 1.3


def test_every_claim_is_graded_on_the_reference_fits(real_data):
    # The paper's own table stands in for our estimates, so each column must reproduce itself.
    names = {
        c["with"]["column"]: c["paper"] for c in CLAIMS["claims"] if c["measure"] == "estimates"
    }
    table1 = pd.DataFrame({ours: PAPER[theirs] for ours, theirs in names.items()})
    table1 = table1.assign(mhn_mu=printed_mean(table1["mhn_mu"]), mhn_curvature=1.0)
    comparison = pd.DataFrame(
        {"paper_shock_deviation": [1.5], "loglik": 1.0, "paper_loglik_rounding": 0.0}
    )
    frontier = {"kind": ["frontier", "frontier", "tangency"], "risk": [0.005, 0.01, 0.01]}
    markowitz = pd.concat(
        pd.DataFrame(frontier | {"model": model, "mean": [0, 2 * mean, 0], "sharpe": sharpe})
        for model, mean, sharpe in (("mhn", 4.9e-4, 0.175), ("baseline", 4.4e-4, 0.2))
    )
    returns = paper_returns(real_data)
    evidence = Evidence(
        reference_market(), returns, table1, PAPER, comparison, markowitz, CLAIMS["settings"]
    )
    printed = printed_evidence(PAPER, returns, RATE, CLAIMS["settings"])
    card = scorecard(CLAIMS["claims"], evidence, printed).set_index("id")
    assert ((card["printed_verdict"] != "") == (card["artifact"] != "table1")).all()
    assert card.loc[["wealth", "drawdown"], ["replicated", "printed"]].to_numpy().tolist() == [
        ["28 of 30", "0 of 30"],
        ["1 of 30", "30 of 30"],
    ]
    assert "at a gross leverage of 195 against 22" in card.loc["wealth", "reason"]
    sizes = card[card["claim"].str.startswith("Size of")]
    assert sizes["verdict"].tolist() == ["not comparable"] * 6
    assert card.loc["rho_cvx_stock", "difference"] == "estimates"
    assert "stray" not in card.loc["rho_cvx_stock", "reason"]
    cells = table_one_comparison(CLAIMS["claims"], evidence)
    assert len(cells) == PAPER.count().sum() and cells["agrees"].all()
    assert cells["ticker"].unique().tolist() == list(PAPER.index)
    # A reading must not be the whole cause of a miss that is put down to the estimates.
    for claim in CLAIMS["claims"]:
        changes = claim.get("reading", {}).get("settings")
        if changes and card.loc[claim["id"], "difference"] == "estimates":
            read = replace(evidence, settings=evidence.settings | changes)
            assert scorecard([claim], read)["verdict"][0] != "reproduced", claim["id"]
    assert (card.loc[card["section"] == "Table 1", "verdict"] == "reproduced").all()
    assert set(card.loc[["sharpe_mhn", "mean_mhn", "wel_sign", "wel_falls"], "verdict"]) == {
        "reproduced"
    }
    assert set(card.loc[["sharpe_baseline", "omicron", "wel_rises", "rho_level"], "verdict"]) == {
        "not reproduced"
    }
    assert card.loc["wel_cvx", "replicated"].endswith("2.59%")
    assert evidence.figarch_constraints().startswith("28 of 31")
