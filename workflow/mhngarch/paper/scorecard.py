"""Grade the paper's claims. A claim is one or more items, each a number or a yes-or-no statement.

reproduced       at least 90% of the items agree
partly           more than half agree, or all are within twice the tolerance
not reproduced   otherwise
not comparable   our value does not exist; or the paper omits a setting that decides it; or the
                 claim is not reproduced and the two sets of numbers are shown not to mean the
                 same thing

A claim that follows from the estimates is graded twice, on ours and on the printed Table 1.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.paper.data_set import SCORECARD_COLUMNS, TABLE_ONE
from mhngarch.paper.evidence import Evidence, NoValueError

Claim = dict[str, Any]


def grade(agrees: Floats, nearly: Floats) -> str:
    """The verdict, given which items are within the tolerance and which within twice it."""
    if agrees.mean() >= 0.9:
        return "reproduced"
    return "partly" if agrees.mean() > 0.5 or nearly.all() else "not reproduced"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _show(values: Floats, unit: str) -> str:
    """Format one or two values as text, or the median of more.

    A true minus sign reads better, and starts no spreadsheet formula.
    """
    if len(values) > 2:
        text = f"median {_number(np.median(values))}{unit}"
    else:
        text = ", ".join(_number(value) + unit for value in values)
    return text.replace("-", "\N{MINUS SIGN}")


def _statement(ours: Any, claim: Claim) -> dict[str, str]:
    """Grade a yes-or-no claim, given whether each of its items holds."""
    holds = np.atleast_1d(np.asarray(ours, dtype=bool))
    count = f"{holds.sum()} of {len(holds)}" if len(holds) > 1 else "yes" if holds[0] else "no"
    reason = f"Tested as: {claim['test']}."
    return {"replicated": count, "verdict": grade(holds, holds), "reason": reason}


def _tolerance(claim: Claim) -> str:
    absolute, relative = (claim["tolerance"].get(key, 0) for key in ("absolute", "relative"))
    parts = [f"{absolute:g}{' points' if 'unit' in claim else ''}"] * bool(absolute)
    return " + ".join(parts + [f"{relative:.0%} of the paper's value"] * bool(relative))


def _allowed_gap(claim: Claim, paper: Any) -> Any:
    absolute, relative = (claim["tolerance"].get(key, 0) for key in ("absolute", "relative"))
    return absolute + relative * np.abs(paper)


def _floats(values: Any) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _numbers(ours: Any, claim: Claim, evidence: Evidence) -> dict[str, str]:
    """Grade a numerical claim, by the gaps between our values and the paper's."""
    paper = claim["paper"]
    if isinstance(paper, str):
        paper, ours = evidence.printed_column(paper).align(ours.dropna(), join="inner")
    paper, ours, unit = _floats(paper), _floats(ours), claim.get("unit", "")
    if not len(ours) or np.isnan(ours).any():
        raise NoValueError("The model gives no value at these settings.")
    row = {"paper": _show(paper, unit), "replicated": _show(ours, unit)}
    if "unstated" in claim:
        return row | {"verdict": "not comparable", "reason": claim["unstated"]}
    gap, allowed = np.abs(ours - paper), _allowed_gap(claim, paper)
    verdict = grade(gap <= allowed, gap <= 2 * allowed)
    if len(gap) > 1:
        reason = f"{np.sum(gap <= allowed)} of {len(gap)} within {_tolerance(claim)}"
        reason += f"; mean gap {_number(gap.mean())}, largest {_number(gap.max())}."
    else:
        reason = f"The gap is {_number(gap[0])}; the tolerance is {_tolerance(claim)}."
    obstacle = getattr(evidence, claim["needs"])() if "needs" in claim else ""
    if obstacle and verdict != "reproduced":
        verdict, reason = "not comparable", f"{reason} {obstacle}"
    return row | {"verdict": verdict, "reason": reason}


def _judge(claim: Claim, evidence: Evidence) -> dict[str, str]:
    """Measure and grade a claim: the paper's value, the model's, tolerance, verdict and reason."""
    row = {"paper": "yes", "tolerance": claim.get("test", "")}
    if "paper" in claim:
        paper = claim["paper"]
        values = _floats(evidence.printed_column(paper) if isinstance(paper, str) else paper)
        row = {"paper": _show(values, claim.get("unit", "")), "tolerance": _tolerance(claim)}
    try:
        ours = getattr(evidence, claim["measure"])(**claim.get("with", {}))
        found = _numbers(ours, claim, evidence) if "paper" in claim else _statement(ours, claim)
    except NoValueError as lack:
        found = {"replicated": "none", "verdict": "not comparable", "reason": str(lack)}
    return row | found


def _note(claim: Claim, key: str, row: dict[str, str]) -> list[str]:
    """The claim's explanation under `key`, in a list that is empty if nothing needs explaining."""
    differs = row["verdict"] != "reproduced" and row["replicated"] != "none"
    return [claim[key]] if differs and key in claim else []


def _from_printed(claim: Claim, printed: Evidence) -> tuple[dict[str, str], dict[str, str]]:
    """Grade a claim on the printed Table 1, with the settings of its `reading` if it has one.

    Returns the row that `_judge` gives, and the scorecard's columns about the printed table.
    """
    row = plain = _judge(claim, printed)
    reasons = []
    if changes := claim.get("reading", {}).get("settings"):
        row = _judge(claim, replace(printed, settings=printed.settings | changes))
        if row["verdict"] != plain["verdict"]:
            reasons += [
                f"Without the reading Table 1 gives {plain['replicated']} ({plain['verdict']})."
            ]
    obstacles = [row["reason"]] if row["verdict"] == "not comparable" else []
    return row, {
        "printed": row["replicated"],
        "printed_verdict": row["verdict"],
        "printed_reason": " ".join(obstacles + _note(claim, "if_printed_differs", row) + reasons),
        "verdict_without_reading": plain["verdict"],
    }


def _from_rebuilt(claim: Claim, cells: pd.DataFrame) -> dict[str, str]:
    """Grade a column of Table 1 on the cells that the authors' recipe gives."""
    agrees = cells.loc[cells["parameter"] == claim["rebuilt"], "agrees"].to_numpy()
    if not len(agrees):
        return {"rebuilt": "taken as printed", "rebuilt_verdict": "not comparable"}
    return {"rebuilt": f"{agrees.sum()} of {len(agrees)}", "rebuilt_verdict": grade(agrees, agrees)}


def _cause(claim: Claim, row: dict[str, str]) -> str:
    """The key of why a claim is not reproduced, or "" if it is."""
    if row["verdict"] == "reproduced":
        return ""
    return "data" if row["replicated"] == "none" else claim.get("cause", "unknown")


def _difference(row: dict[str, str]) -> str:
    """What keeps a claim from being reproduced: the "estimates", the "calculation", or neither.

    The calculation includes any setting that the paper leaves unstated.
    """
    printed = (row["printed_verdict"], row["verdict_without_reading"])
    if row["verdict"] == "reproduced" or "not comparable" in (row["verdict"], *printed):
        return ""
    return "estimates" if "reproduced" in printed else "calculation"


def _table(claims: list[Claim], rows: list[dict[str, str]]) -> pd.DataFrame:
    labelled = [
        row
        | {key: claim.get(key, "") for key in ("claim", "id", "section", "artifact")}
        | {"reading": claim.get("reading", {}).get("text", ""), "cause": _cause(claim, row)}
        for claim, row in zip(claims, rows, strict=True)
    ]
    return pd.DataFrame(labelled, columns=SCORECARD_COLUMNS, dtype=object).fillna("")


def scorecard(
    claims: list[Claim], evidence: Evidence, printed: Evidence | None = None
) -> pd.DataFrame:
    """Grade each claim on our `evidence` and, where it applies, on the `printed` table's too."""
    rows = []
    for claim in claims:
        row = _judge(claim, evidence)
        remarks = []
        if "remark" in claim:
            with suppress(NoValueError):
                remarks = [getattr(evidence, claim["remark"])()]
        if "rebuilt" in claim and "reconstruction" in evidence.tables:
            row |= _from_rebuilt(claim, evidence.tables["reconstruction"])
        row["reason"] = " ".join([row["reason"], *_note(claim, "if_different", row), *remarks])
        if printed and claim["artifact"] != TABLE_ONE:
            row |= _from_printed(claim, printed)[1]
            row["difference"] = _difference(row)
        rows.append(row)
    return _table(claims, rows)


def printed_scorecard(claims: list[Claim], printed: Evidence) -> pd.DataFrame:
    """The scorecard of a run with no estimates of its own: both verdicts are the printed table's.

    It has only the claims that follow from the estimates.
    """
    following = [claim for claim in claims if claim["artifact"] != TABLE_ONE]
    judged = (_from_printed(claim, printed) for claim in following)
    card = _table(following, [row | columns for row, columns in judged])
    # These causes are differences between our estimates and theirs, which such a run has none of.
    return card.replace({"cause": dict.fromkeys(("lambda", "search"), "unknown")})


def table_one_comparison(claims: list[Claim], evidence: Evidence) -> pd.DataFrame:
    """Each printed cell of Table 1 beside ours, and whether they agree within the tolerance."""
    frames, ours = [], evidence.table1
    for claim in (claim for claim in claims if claim["measure"] == "estimates"):
        column = claim["with"]["column"]
        model, _, parameter = column.partition("_")
        printed = evidence.printed_column(claim["paper"]).reindex(ours.index)
        cells = {"model": model, "parameter": parameter, "printed": printed, "ours": ours[column]}
        cells["std_error"] = ours.get(f"{column}_se", np.nan)
        cells["agrees"] = (ours[column] - printed).abs() <= _allowed_gap(claim, printed)
        frames.append(pd.DataFrame(cells).dropna(subset="printed"))
    return pd.concat(frames).loc[ours.index].rename_axis("ticker").reset_index()
