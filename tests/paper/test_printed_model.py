"""What follows from the printed Table 1, with no prices."""

import numpy as np
import pandas as pd
import pytest
import yaml

from mhngarch.model.parameters import market_from_fits
from mhngarch.paper.evidence import printed_evidence
from mhngarch.paper.printed_model import printed_fits, printed_market
from mhngarch.paper.scorecard import printed_scorecard
from mhngarch.paper.sensitivity import weights_at
from mhngarch.paper.wel import wel_table
from mhngarch.report.claims import claims_by_artifact, headline, preamble
from support import RATE, ROOT

PAPER = pd.read_csv(ROOT / "resources/paper_table1.csv", index_col="ticker")
CLAIMS = yaml.safe_load((ROOT / "resources/claims.yaml").read_text())
MARKET = printed_market(PAPER, RATE)


@pytest.fixture(scope="module")
def card():
    evidence = printed_evidence(PAPER, None, RATE, CLAIMS["settings"])
    return printed_scorecard(CLAIMS["claims"], evidence)


def test_the_fits_are_the_printed_rows_and_a_zero_alpha_is_a_rounded_one():
    fits = printed_fits(PAPER)
    assert market_from_fits(fits, RATE) == MARKET and MARKET.tickers == list(PAPER.index)
    assert [fit.factor.lam for fit in fits.values()] == PAPER["mhn_lambda"].tolist()
    assert [round(fit.factor.alpha, 6) for fit in fits.values()] == PAPER["mhn_alpha"].tolist()
    assert fits["KO"].factor.next_variance == pytest.approx(5e-6 / (1 - 0.76784))


def test_every_stocks_weight_is_its_premium_over_gamma():
    stocks = weights_at(MARKET, "gamma", 6, 6, 252)[1]
    np.testing.assert_allclose(stocks, (PAPER["mhn_lambda"].iloc[1:] + 0.5) / 6, atol=1e-4)


def test_hedging_is_worth_almost_nothing_but_ranks_the_stocks_as_the_paper_does():
    wel = wel_table(MARKET, None, [6], 252).set_index("ticker")["wel"]
    assert len(wel) == 31 and wel.between(1e-13, 1e-10).all()
    ranked = wel[CLAIMS["settings"]["featured"]].sort_values(ascending=False)
    assert ranked.index.tolist() == ["CVX", "HD", "GS", "KO", "CSCO", "DOW"]


@pytest.mark.parametrize(
    ("claim", "value", "verdict", "without_reading"),
    [
        ("rho_cvx_stock", "25%, 25%", "reproduced", "not reproduced"),
        ("a_dow_stock", "\N{MINUS SIGN}4.42%, \N{MINUS SIGN}4.42%", "reproduced", "reproduced"),
        ("gamma_gs_stock", "21.4%, 75%", "reproduced", "not reproduced"),
        ("gamma_dow_index", "25.6%, 89.4%", "reproduced", "not reproduced"),
        ("a_ko_stock", "25%, 25%", "not reproduced", "not reproduced"),
        # The reading applies to every claim of its figure, also where it does harm.
        ("gamma_cvx_index", "3.36%, 11.8%", "not reproduced", "reproduced"),
    ],
)
def test_the_papers_weights_under_a_labelled_reading(card, claim, value, verdict, without_reading):
    row = card.set_index("id").loc[claim]
    assert (row["printed"], row["printed_verdict"]) == (value, verdict)
    assert row["verdict_without_reading"] == without_reading and "read as" in row["reading"]
    assert ("Without the reading" in row["printed_reason"]) == (verdict != without_reading)


def test_a_claim_that_needs_prices_says_so(card):
    rows = card[card["artifact"].isin(["wealth", "wel"])]
    assert len(rows) == 13 and set(rows["verdict"]) == {"not comparable"}
    assert rows["reason"].str.contains("needs prices").all()


def test_its_page_calls_no_value_ours(card):
    for section in claims_by_artifact(card).values():
        assert list(section.rows) == ["Claim", "Paper", "From Table 1", "Verdict", "Reason"]
    assert "printed Table 1 and no prices" in headline(card)[0]
    assert "No price was read" in preamble(card)[0]
    assert sum(text.startswith("Chosen after") for text in preamble(card)) == 3
