"""Claims by section, and numbers in a reader's units."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from mhngarch.figures.pages import figure_of
from mhngarch.figures.verdicts import by_section
from mhngarch.report.claims import claim_sections, claims_by_artifact, headline, table_one_beside
from mhngarch.report.units import as_text, headed

SHARED = "28 of 31 rows are on another scale."
SCORECARD = pd.DataFrame(
    [
        ("Table 1", "partly", f"The gap is 0.5. {SHARED} Only here."),
        ("Table 1", "not comparable", f"The gap is 2. {SHARED}"),
        ("4.2", "not comparable", SHARED),
    ],
    columns=["section", "verdict", "reason"],
).assign(claim="c", paper="1", replicated="2")


def test_a_shared_reason_is_given_once():
    first, second = claim_sections(SCORECARD)
    assert (first.tally, second.title) == ("1 partly, 1 not comparable", "4.2 Frontiers")
    assert first.rows["Reason"].tolist() == [
        "The gap is 0.5. Note 1. Only here.",
        "The gap is 2. Note 1.",
    ]
    assert (first.notes, second.notes) == ({1: SHARED}, {})
    assert second.rows["Reason"].tolist() == ["Note 1."]


def test_claims_without_a_reason_cite_no_note():
    sections = claim_sections(SCORECARD.assign(reason=["", "", SHARED]))
    assert [section.notes for section in sections] == [{}, {}]
    assert sections[0].rows["Reason"].tolist() == ["", ""]


TWICE = SCORECARD.assign(
    artifact=["table1", "wel", "wel"],
    verdict=["partly", "not reproduced", "not reproduced"],
    printed=[np.nan, "1", "3"],
    printed_verdict=[np.nan, "reproduced", "partly"],
    verdict_without_reading=[np.nan, "partly", "partly"],
    difference=[np.nan, "estimates", "calculation"],
    reading=[np.nan, "Gamma is 6.", np.nan],
)


def test_a_claim_that_follows_from_the_estimates_shows_both_verdicts_and_its_reading():
    groups = claims_by_artifact(TWICE)
    assert "Its verdict" not in groups["table1"].rows
    assert groups["wel"].rows["Its verdict"].tolist() == ["reproduced", "partly"]
    assert groups["wel"].rows["Reason"].iloc[0].endswith("after seeing the numbers: Gamma is 6.")
    assert groups["wel"].tally == "2 not reproduced. From Table 1: 1 reproduced, 1 partly"
    counts, both = headline(TWICE)
    assert counts.startswith("Of the paper's 3 checkable claims, 0 are reproduced, 1 partly and 2")
    assert "ours reproduce 0, and the paper's printed Table 1 reproduces 1 (0 without" in both
    assert headline(SCORECARD)[1:] == []
    _, printed = figure_of(by_section, TWICE).axes
    assert sum(bar.get_width() for bars in printed.containers for bar in bars) == 2


def test_table_one_has_the_printed_row_above_ours():
    cells = pd.DataFrame(
        [("KO", "mu", 8.23e-5, -2e-4, np.nan, False), ("KO", "a", 0.5736, 0.58, 0.03, True)],
        columns=["ticker", "parameter", "printed", "ours", "std_error", "agrees"],
    )
    mhn, _ = table_one_beside(cells.assign(model="mhn")).values()
    assert mhn[["Row", "mu × 10⁴", "a", "beta"]].to_numpy().tolist() == [
        ["Printed", "0.82", "0.574", ""],
        ["Ours", "\N{MINUS SIGN}2.00", "0.580 (0.030) *", ""],
    ]


def test_the_picture_of_verdicts_counts_each_claim():
    (axes,) = figure_of(by_section, SCORECARD).axes
    widths = [[bar.get_width() for bar in bars] for bars in axes.containers]
    assert widths == [[0, 0], [1, 0], [0, 0], [1, 1]]


def test_a_heading_states_its_columns_unit():
    rows = pd.DataFrame({"w": [0.4512, 1e-12, np.nan], "omega": [2.5e-5, 9.5e-9, 0.0]})
    shown = headed(rows, {"w": "Weight (%)", "omega": "omega × 10⁶", "absent": "Other"})
    assert as_text(shown["Weight (%)"]).tolist() == ["45.1", "0.0", ""]
    assert as_text(shown["omega × 10⁶"], never_zero=True).tolist() == ["25.0", "0.0095", "0.0"]


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=8))
def test_text_stays_near_the_number(values):
    read = [float(text.replace(",", "")) for text in as_text(pd.Series(values))]
    assert np.abs(np.subtract(read, values)).max() <= max(0.006 * np.abs(values).max(), 5e-4)
