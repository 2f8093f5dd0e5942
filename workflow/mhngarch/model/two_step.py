"""The two-step fit of a market: the index once, then each stock given the index's path.

The API, the workflow, the backtest and the calibration all fit through `fit_market`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from mhngarch.errors import FIT_FAILURES, FitError
from mhngarch.model.estimate import IndexStep, fit_factor
from mhngarch.model.filter import Filtered
from mhngarch.model.observed import Returns
from mhngarch.model.parameters import FactorFit
from mhngarch.model.persistence_cap import MaxPersistence
from mhngarch.model.specification import Specification

# A stock's fit, or the reason why it has none.
Outcome = FactorFit | str
ForEach = Callable[[Callable[[str], Outcome], list[str]], Mapping[str, Outcome]]


def _in_turn(work: Callable[[str], Outcome], tickers: list[str]) -> dict[str, Outcome]:
    return {ticker: work(ticker) for ticker in tickers}


def fit_market(
    excess: Mapping[str, Returns],
    specification: Specification | str,
    max_persistence: MaxPersistence = "auto",
    *,
    jump_days: Mapping[str, Sequence[int]] = {},
    index_fit: FactorFit | None = None,
    starts: Mapping[str, FactorFit] = {},
    spread: bool = True,
    std_errors: bool = True,
    for_each: ForEach = _in_turn,
    fixed: Mapping[str, Mapping[str, float]] = {},
    paths: dict[str, Filtered] | None = None,
) -> tuple[dict[str, FactorFit], dict[str, str]]:
    """The fits by ticker, the index's first, and the reason for each stock that has none.

    `excess` holds each ticker's excess log returns, the index's first, and `jump_days` its coming
    earnings days. An `index_fit` spares the first step. A search starts from the ticker's earlier
    fit in `starts` and, if `spread` or if there is none, from the variance model's own starts.
    `fixed` has each ticker's held parameters, and `for_each` may spread the stocks over threads.
    `paths` is filled with each fit's path, which spares filtering again.
    Raises FitError if the index has no fit.
    """
    index_ticker, *stocks = excess
    wanted = Specification.of(specification)
    restricted = replace(wanted, restricted=True)

    def search(
        ticker: str, model: Specification, index: IndexStep | None, start: FactorFit | None
    ) -> FactorFit:
        held = fixed.get(ticker, {})
        return fit_factor(
            excess[ticker],
            model,
            index,
            starts=[start] if start else [],
            spread=spread or not start,
            std_errors=std_errors,
            max_persistence=max_persistence,
            jump_days=jump_days.get(ticker, ()),
            fixed={n: x for n, x in held.items() if n != "lam_cross" or not model.restricted},
            keep_path=None if paths is None else partial(paths.__setitem__, ticker),
        )

    def fit_stock(ticker: str) -> Outcome:
        start = starts.get(ticker)
        try:
            if not (start or wanted.restricted):
                # Starting at the restricted maximum keeps the likelihood ratio from being negative.
                start = search(ticker, restricted, first, None)
            return search(ticker, wanted, first, start)
        except FIT_FAILURES as failure:
            return str(failure)

    try:
        # The index has no lam_cross to free.
        index_fit = index_fit or search(index_ticker, restricted, None, starts.get(index_ticker))
    except FitError as error:
        raise FitError(f"{index_ticker} cannot be fitted: {error}.") from None
    first = IndexStep(replace(index_fit, specification=wanted.name), excess[index_ticker])
    outcomes = {index_ticker: first.fit, **for_each(fit_stock, stocks)}
    fits = {ticker: fit for ticker, fit in outcomes.items() if isinstance(fit, FactorFit)}
    return fits, {ticker: cause for ticker, cause in outcomes.items() if isinstance(cause, str)}
