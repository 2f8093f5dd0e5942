"""Turn the scorecard into text: the overall verdict, the claims in groups, and Table 1."""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from mhngarch.output.labels import CAUSES, LABELS, PAPER_SECTIONS, VERDICTS
from mhngarch.paper.data_set import SCORECARD_COLUMNS, TABLE_ONE

_HEADINGS = {
    "claim": "Claim",
    "paper": "Paper",
    "replicated": "Ours",
    "verdict": "Verdict",
    "printed": "From Table 1",
    "printed_verdict": "Its verdict",
}
_SECOND = {"printed": "From Table 1", "rebuilt": "Rebuilt"}
VERDICT_COLUMNS = (_HEADINGS["verdict"], _HEADINGS["printed_verdict"])
_POST_HOC = "Chosen after seeing the numbers"
# Each parameter's heading, the power of ten that it is multiplied by, and its decimals.
_SHARED = {"mu": ("mu × 10⁴", 4, 2), "omega": ("omega × 10⁶", 6, 2)}
_TABLE_ONE = {
    "mhn": _SHARED
    | {"alpha": ("alpha × 10⁶", 6, 2), "beta": ("beta", 0, 3), "theta": ("theta", 0, 2)}
    | {"lam": ("lambda", 0, 2), "a": ("a", 0, 3), "lam_cross": ("lambda12", 0, 2)},
    "baseline": {"mu": _SHARED["mu"], "ar": ("AR(1)", 0, 3), "ma": ("MA(1)", 0, 3)}
    | {"d_mean": ("d(m)", 0, 3), "omega": _SHARED["omega"], "alpha": ("alpha", 0, 3)}
    | {"beta": ("beta", 0, 3), "d_vol": ("d(v)", 0, 3)},
}


@dataclass(frozen=True)
class ClaimSection:
    """A group of claims, as text.

    `tally` counts its verdicts. A sentence that several claims share is cited in `rows` as a
    numbered note, and `notes` holds those that this group is the first to cite.
    """

    title: str
    tally: str
    rows: pd.DataFrame
    notes: dict[int, str]


def _complete(scorecard: pd.DataFrame) -> pd.DataFrame:
    """The scorecard as text. Columns that an earlier release did not write are added, empty."""
    return scorecard.reindex(columns=SCORECARD_COLUMNS).astype(object).fillna("").astype(str)


def _is_printed_only(card: pd.DataFrame) -> bool:
    """Whether the run had no estimates of its own, and so no claims about them."""
    return bool((card["printed_verdict"] != "").all() and (card["artifact"] != TABLE_ONE).all())


def _sentences(claim: dict) -> list[str]:
    """The distinct sentences that explain a claim's verdicts."""
    reading = claim["reading"] and f"{_POST_HOC}: {claim['reading']}"
    text = " ".join(filter(None, (claim["reason"], reading, claim["printed_reason"])))
    return list(dict.fromkeys(filter(None, re.split(r"(?<=\.) (?=[A-Z0-9])", text))))


def _tally(verdicts: pd.Series) -> str:
    counts = verdicts.value_counts()
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if verdict in counts)


def _groups(scorecard: pd.DataFrame, key: str) -> dict[str, ClaimSection]:
    """The claims grouped by the column `key`, with shared sentences turned into numbered notes."""
    card, numbers, groups = _complete(scorecard), dict[str, int](), {}
    sentences = dict(zip(card.index, map(_sentences, card.to_dict("records")), strict=True))
    uses = Counter(text for own in sentences.values() for text in own)
    headings = dict(_HEADINGS)
    if printed_only := _is_printed_only(card):
        headings["replicated"] = _HEADINGS["printed"]

    def cited(text: str) -> str:
        return f"Note {numbers.setdefault(text, len(numbers) + 1)}." if uses[text] > 1 else text

    for name, rows in card.groupby(key, sort=False):
        known, tally = len(numbers), _tally(rows["verdict"])
        # No claim has both second verdicts, so they share two columns.
        seconds = [k for k in _SECOND if not printed_only and (rows[f"{k}_verdict"] != "").any()]
        for kind in seconds:
            tally += f". {_SECOND[kind]}: {_tally(rows[f'{kind}_verdict'])}"
        merged = rows.assign(
            printed=rows["printed"] + rows["rebuilt"],
            printed_verdict=rows["printed_verdict"] + rows["rebuilt_verdict"],
        )
        headings["printed"] = _SECOND[seconds[0]] if seconds else ""
        headings["printed"] += ", or rebuilt" * (len(seconds) == 2)
        shown = merged[list(headings)[: None if seconds else 4]].rename(columns=headings)
        groups[str(name)] = ClaimSection(
            CAUSES[str(name)][0] if key == "cause" else PAPER_SECTIONS.get(str(name), str(name)),
            tally,
            shown.assign(Reason=[" ".join(map(cited, sentences[row])) for row in rows.index]),
            {number: text for text, number in numbers.items() if number > known},
        )
    return groups


def claim_sections(scorecard: pd.DataFrame) -> list[ClaimSection]:
    """The claims, grouped by the paper's section."""
    return list(_groups(scorecard, "section").values())


def claims_by_artifact(scorecard: pd.DataFrame) -> dict[str, ClaimSection]:
    """The claims, grouped by the name of the figure or table that they are about."""
    return _groups(scorecard, "artifact")


def cause_counts(scorecard: pd.DataFrame) -> dict[str, int]:
    """How many claims each cause accounts for: the reproduced ("") first, and then the most."""
    counts = Counter(_complete(scorecard)["cause"])
    return dict(sorted(counts.items(), key=lambda item: (item[0] != "", -item[1])))


def claims_by_cause(scorecard: pd.DataFrame) -> dict[str, ClaimSection]:
    """The claims, grouped by why they are not reproduced."""
    card, order = _complete(scorecard), list(cause_counts(scorecard))
    ranks = card["cause"].map(order.index)
    return _groups(card.loc[ranks.sort_values(kind="stable").index], "cause")


def _counts(verdicts: pd.Series) -> str:
    counts = verdicts.value_counts().reindex(VERDICTS, fill_value=0)
    return "{} are reproduced, {} partly and {} not; {} are not comparable.".format(*counts)


def headline(scorecard: pd.DataFrame) -> list[str]:
    """Sentences on how many of the paper's claims are reproduced, and why others are not."""
    card = _complete(scorecard)
    twice = card[card["printed_verdict"] != ""]
    ours, printed, plain = (
        (twice[column] == "reproduced").sum()
        for column in ("verdict", "printed_verdict", "verdict_without_reading")
    )
    readings = "the readings of gamma that we chose after seeing its numbers"
    if _is_printed_only(card):
        return [
            f"Of the paper's {len(card)} claims that follow from its estimates, from its printed "
            f"Table 1 and no prices, {_counts(card['verdict'])}",
            f"Without {readings}, {plain} are reproduced.",
        ]
    first = f"Of the paper's {len(card)} checkable claims, {_counts(card['verdict'])}"
    if twice.empty:
        return [first]
    rebuilt = card["rebuilt_verdict"][card["rebuilt_verdict"].isin(VERDICTS[:3])]
    return [
        first,
        f"Of the {len(twice)} that follow from the estimates, ours reproduce {ours}, and the "
        f"paper's printed Table 1 reproduces {printed} ({plain} without {readings}).",
        *[f"Of the {len(rebuilt)} columns of Table 1 that we rebuild: {_tally(rebuilt)}."]
        * bool(len(rebuilt)),
    ]


def preamble(scorecard: pd.DataFrame) -> list[str]:
    """Paragraphs to read before the verdicts: whose data was used, and which choices are ours."""
    card = _complete(scorecard)
    source = [
        "Everything here follows from the paper's printed Table 1. No price was read, and "
        "nothing was estimated."
    ]
    if not _is_printed_only(card):
        source = [
            "Our prices are not the authors'. They used Bloomberg's unadjusted closes, which we "
            "do not have; we use other closes of the same series and days. We had neither "
            "their code nor their figures, only the text and Table 1.",
            "A claim that follows from the estimates has two verdicts: from ours, and from the "
            "printed Table 1 through the same code. If only the second is reproduced, the "
            "estimates differ. If neither is, the calculation differs, or a setting that the "
            "paper does not state. A column of Table 1 has its second verdict from the rebuilt "
            "table.",
        ]
    readings = [f"{_POST_HOC}: {text}" for text in card["reading"].unique() if text]
    return [
        *source,
        "Table 1 prints no NIG shape and no filtered variance, so its model has Gaussian shocks "
        "and starts at long-run variances. An alpha printed as 0 is taken to be a rounded 2.5e-7. "
        "Its h is read as the paper's formulas use it, as the whole variance, and its rate as 1%.",
        *readings,
    ]


def _cell(value: float, power: int, decimals: int, form: str = "{}") -> str:
    text = f"{value * 10**power:z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")
    return "" if pd.isna(value) else form.format(text)


def table_one_beside(comparison: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Table 1 as text, one table a model under its title: each printed row, with ours below it."""
    panels = {}
    for model, columns in _TABLE_ONE.items():
        rows = []
        for ticker, cells in comparison[comparison["model"] == model].groupby("ticker", sort=False):
            printed, ours = {"Ticker": ticker, "Row": "Printed"}, {"Ticker": ticker, "Row": "Ours"}
            for cell in cells.to_dict("records"):
                heading, power, decimals = columns[cell["parameter"]]
                printed[heading] = _cell(cell["printed"], power, decimals)
                ours[heading] = (
                    _cell(cell["ours"], power, decimals)
                    + _cell(cell["std_error"], power, decimals, " ({})")
                    + " *" * cell["agrees"]
                )
            rows += [printed, ours]
        title = (
            f"{LABELS[model]}, printed and ours (standard errors in parentheses; "
            "* agrees within the tolerance)"
        )
        headings = ["Ticker", "Row", *(heading for heading, *_ in columns.values())]
        panels[title] = pd.DataFrame(rows, columns=headings, dtype=object).fillna("")
    return panels
