"""Check a user's weights by ticker. It needs no numpy, so that a run can check before it starts."""

from collections.abc import Collection, Iterable, Mapping

from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing

LARGEST_WEIGHT = 10
# Few books go beyond these, and nearly all that are written in percent do.
_USUAL_WEIGHT, _USUAL_LEVERAGE = 1.5, 3
_AS_FRACTIONS = "Write fractions of wealth, where 0.1 is 10%."


def require_known(name: str, named: Iterable[str], tickers: Collection[str]) -> None:
    """Refuse the tickers `named` in the argument `name` that are not among the model's."""
    if unknown := [ticker for ticker in named if ticker not in tickers]:
        raise InputError(
            f"`{name}` names {listing(unknown)}, which the model has no fit for. "
            f"Choose from: {listing(list(tickers), 40)}."
        )


def fraction_notes(
    name: str,
    weights: Mapping[str, float],
    largest: float = LARGEST_WEIGHT,
    max_leverage: float | None = None,
    remedy: str = "",
) -> list[Note]:
    """Refuse weights that must be percentages or money, and warn of those that may be.

    Leverage up to about `max_leverage` is taken to be meant, and gets no warning.
    """
    advice = f"{_AS_FRACTIONS} {remedy}".strip()
    ticker = max(weights, key=lambda key: abs(weights[key]), default="")
    size, gross = abs(weights.get(ticker, 0)), sum(map(abs, weights.values()))
    if not size <= largest:
        raise InputError(f"`{name}` gives {weights[ticker]:g} for {ticker}. {advice}")
    for total in (sum(weights.values()), gross):
        if abs(total - 100) <= 0.5:
            raise InputError(f"`{name}` add up to {total:.4g}, as percentages do. {advice}")
    usual = size <= _USUAL_WEIGHT and gross <= _USUAL_LEVERAGE
    if usual or gross <= 1.25 * (max_leverage or 0):
        return []
    message = (
        f"`{name}` are taken as {gross:.3g} times the wealth, with {weights[ticker]:.0%} of it in "
        f"{ticker}. If they are percentages, divide them by 100."
    )
    return [Note("percent", "", message)]


def limit_notes(
    name: str, limits: Iterable[float | None], max_leverage: float | None
) -> list[Note]:
    """Warn of a limit on one weight so far above `max_leverage` that it was meant in percent."""
    idle = max(_USUAL_WEIGHT, max_leverage or float("inf"))
    for limit in limits:
        if limit is not None and idle < abs(limit) < float("inf"):
            message = (
                f"A limit of {limit:g} in `{name}` is {limit:.0%} of wealth, so it never binds."
            )
            return [Note("percent", "", f"{message} {_AS_FRACTIONS}")]
    return []
