"""The scorecard's claims by section of the paper, with each shared reason given once."""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from mhngarch.output.labels import PAPER_SECTIONS, VERDICTS


@dataclass(frozen=True)
class ClaimSection:
    """`notes` holds, by number, the shared reasons that this section is the first to cite."""

    title: str
    tally: str
    rows: pd.DataFrame
    notes: dict[int, str]


def _sentences(reason: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z0-9])", reason)


def claim_sections(scorecard: pd.DataFrame) -> list[ClaimSection]:
    uses = Counter(sentence for reason in scorecard["reason"] for sentence in _sentences(reason))
    numbers: dict[str, int] = {}

    def shortened(reason: str) -> str:
        return " ".join(
            f"Note {numbers.setdefault(text, len(numbers) + 1)}." if uses[text] > 1 else text
            for text in _sentences(reason)
        )

    sections = []
    for section, rows in scorecard.groupby("section", sort=False):
        known, counts = len(numbers), rows["verdict"].value_counts()
        shown = rows[["claim", "paper", "replicated", "verdict"]]
        shown = shown.assign(reason=[shortened(reason) for reason in rows["reason"]])
        sections.append(
            ClaimSection(
                PAPER_SECTIONS.get(str(section), str(section)),
                ", ".join(f"{counts[v]} {v}" for v in VERDICTS if v in counts),
                shown.rename(columns=str.capitalize).rename(columns={"Replicated": "Ours"}),
                {number: text for text, number in numbers.items() if number > known},
            )
        )
    return sections
