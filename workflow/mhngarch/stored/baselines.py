"""Store and load ARFIMA-FIGARCH fits."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

from mhngarch.baseline.record import BaselineFit
from mhngarch.output.files import PathLike
from mhngarch.stored.document import read_document, write_document


@dataclass(frozen=True)
class TickerBaseline:
    """One ticker's baseline fit, or the `error` that prevented it."""

    ticker: str
    fit: BaselineFit | None
    error: str = ""


def write_baseline(path: PathLike, result: TickerBaseline, dataset: str) -> None:
    """Write one ticker's file of fits/baseline/."""
    fit = asdict(result.fit) if result.fit else {}
    labels = {"dataset": dataset, "ticker": result.ticker, "error": result.error}
    write_document(path, "baseline", labels | {"fit": fit})


def read_baselines(paths: Iterable[PathLike]) -> list[TickerBaseline]:
    """Read files that `write_baseline` wrote."""
    results = []
    for path in paths:
        stored = read_document(path, "baseline")
        fit = stored["fit"]
        record = BaselineFit(**fit | {"bounds": tuple(fit["bounds"])}) if fit else None
        results.append(TickerBaseline(stored["ticker"], record, stored["error"]))
    return results
