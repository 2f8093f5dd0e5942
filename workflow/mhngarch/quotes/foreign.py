"""Find foreign contracts: those whose quotes cannot be on the chain's underlying as it is today.

They are stale, or were kept from before a split.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.output.notes import counted, listing
from mhngarch.pricing import black_scholes
from mhngarch.quotes.forward_path import Level, forward_path, levels_of
from mhngarch.quotes.forwards import EXPIRY

# How many times above or below the smile a whole spread may be, if neither parity nor a trade that
# day vouches for it: in any chain; beside other foreign contracts; and where a split is evident.
_ANY, _DOUBTED, _SUSPECTED = 2.5, 1.5, 1.15
_SMALLEST_SPLIT = 0.15
_TODAY, _OLD = np.timedelta64(0, "D"), np.timedelta64(30, "D")


@dataclass(frozen=True)
class Verdict:
    """Masks of the rows to drop, and why.

    `foreign` contracts cannot be on today's underlying. `contradicted` pairs give a forward that
    the other expiries rule out.
    """

    foreign: np.ndarray
    contradicted: np.ndarray
    cause: str = ""
    # Stale quotes deep in the money are common, and are no part of a sample.
    is_harmless: bool = False


class _Chain:
    """Two-sided quotes as arrays. `twin` is the row of a call's put or a put's call, or -1."""

    def __init__(self, rows: pd.DataFrame, days_per_year: float, rate: float) -> None:
        self.expiry = rows.groupby(["days", *EXPIRY]).ngroup().to_numpy()
        self.years = rows["days"].to_numpy() / days_per_year
        self.discount = np.exp(-rate * self.years)
        self.strike, self.bid, self.ask = (rows[n].to_numpy() for n in ("strike", "bid", "ask"))
        self.side = np.where(rows["kind"] == "call", 1, -1)
        self.traded = rows.reindex(columns=["traded"])["traded"].to_numpy("datetime64[D]")
        self.given = rows["forward"].to_numpy()
        order = np.lexsort((self.strike, self.expiry))
        same = (np.diff(self.expiry[order]) == 0) & (np.diff(self.strike[order]) == 0)
        self.twin = np.full(len(rows), -1)
        self.twin[order[:-1][same]], self.twin[order[1:][same]] = order[1:][same], order[:-1][same]
        self.paired = self.twin >= 0
        mid = (self.bid + self.ask) / 2
        self.gap = np.where(self.paired, self.side * (mid - mid[self.twin]), np.nan)
        self.implied = self.strike + self.gap / self.discount
        self.expiries = [np.flatnonzero(self.expiry == n) for n in range(self.expiry.max() + 1)]
        known = self.traded[~np.isnat(self.traded)]
        self.age = (known.max() if len(known) else np.datetime64("NaT", "D")) - self.traded

    def levels(self) -> list[Level]:
        """Every expiry's candidate forwards, from parity or else from the file's own column."""
        found = []
        for number, rows in enumerate(self.expiries):
            pairs, years = rows[self.paired[rows] & (self.side[rows] == 1)], self.years[rows[0]]
            given = self.given[rows][self.given[rows] > 0]
            if len(pairs):
                found += levels_of(number, years, self.implied[pairs], self.gap[pairs])
            elif len(given):
                found.append(Level(number, years, float(np.log(np.median(given))), 1))
        return found

    def traded_level(self) -> float:
        """The spot implied by the most recently traded pairs, which cannot predate a split."""
        older = np.maximum(self.age, self.age[self.twin])
        usable = ~np.isnat(older) & (self.implied > 0)
        if not usable.any() or older[usable].min() == older[usable].max():
            return np.nan
        latest = usable & (older == older[usable].min())
        return float(np.quantile((self.implied * self.discount)[latest], 0.5, method="lower"))


def _smile_ratios(
    chain: _Chain, forward: Floats, trusted: np.ndarray
) -> tuple[Floats, np.ndarray, np.ndarray]:
    """The factor by which each quote's whole spread misses the smile of the `trusted` quotes.

    Only quotes out of the money have one. The two masks mark the quotes whose delta a sample
    admits, and those that lie between trusted strikes.
    """
    strike, scale = chain.strike / forward, chain.discount * forward
    out = np.flatnonzero((strike >= 1) == (chain.side == 1))
    low, high = vols = np.full((2, len(strike)), np.nan)
    prices = np.array([chain.bid[out], chain.ask[out]]) / scale[out]
    vols[:, out] = black_scholes.implied_deviation(strike[out], prices) / np.sqrt(chain.years[out])
    vol = np.where(np.isnan(high), low, (low + high) / 2)
    delta = black_scholes.call_delta(strike, vol * np.sqrt(chain.years))
    central, known = np.abs(delta - 0.5) < 0.46, trusted & np.isfinite(vol)
    pool = vol[central & known] if (central & known).any() else vol[central]
    usual = np.full(len(strike), np.median(pool) if len(pool) else np.nan)
    between = np.zeros(len(strike), bool)
    for rows in chain.expiries:
        if len(own := rows[known[rows]]):
            own = own[strike[own].argsort()]
            usual[rows] = np.interp(strike[rows], strike[own], vol[own])
            between[rows] = (strike[own[0]] < strike[rows]) & (strike[rows] < strike[own[-1]])
        elif len(own := rows[central[rows]]) >= 5:
            usual[rows] = np.median(vol[own])
    return np.where(trusted, 1, np.fmax(low / usual, usual / high)), central, between


def _forwards(chain: _Chain, spot: float, close: float) -> tuple[Floats, np.ndarray]:
    """Each row's rough forward, and whether its own expiry gave it or it is interpolated."""
    price = next((p for p in (spot, chain.traded_level(), close) if p > 0), np.nan)
    path, today = forward_path(chain.levels(), price), spot if spot > 0 else close
    # Among quotes out of the money, a few pairs at another level are the foreign ones.
    few_pairs = chain.paired.mean() < 0.25 and np.median(np.abs(np.log(chain.strike / today))) < 0.5
    if not path or (few_pairs and not any(level.is_near(today) for level in path)):
        return today / chain.discount, np.zeros(len(chain.strike), bool)
    logs = np.interp(chain.years, [own.years for own in path], [own.log for own in path])
    return np.exp(logs), np.isin(chain.expiry, [own.expiry for own in path])


def _cause(chain: _Chain, foreign: np.ndarray, forward: Floats, split: np.ndarray) -> str:
    """Word what was found of the `foreign` contracts, for a note or a refusal."""
    cause = (
        f"{counted(int(foreign.sum()), 'contract')} cannot be on an underlying near "
        f"{forward[chain.years.argmin()]:,.2f}"
    )
    if split.any():
        ratio = np.median((chain.implied / forward)[split])
        cause += f"; parity puts theirs {ratio:.2g} times as high"
    if (chain.age[foreign] > _TODAY).all():
        cause += f"; they last traded by {chain.traded[foreign].max()}"
    return f"{cause}. Vendors keep such contracts from before a split, or leave their quotes stale"


def foreign_contracts(
    rows: pd.DataFrame, days_per_year: float, rate: float, spot: float, close: float
) -> Verdict:
    """Find the stale and pre-split contracts among `rows`, which all have a bid and an ask.

    The evidence is put-call parity, the no-arbitrage bounds, the smile and the last trades. `rate`
    is annual. The file's `spot` and the day's `close` may be NaN.
    """
    chain, none = _Chain(rows, days_per_year, rate), np.zeros(len(rows), bool)
    forward, on_path = _forwards(chain, spot, close)
    if np.isnan(forward).any():
        return Verdict(none, none)
    # Parity and the bounds hold only as far as the rate, dividends and early exercise are known.
    growth = abs(rate) + np.ptp(np.log(forward)) / max(np.ptp(chain.years), 0.25)
    payoff, american = chain.side * (forward - chain.strike), rows["exercise"] == "american"
    exposed = np.abs(payoff) + forward * (american.to_numpy() | ~on_path)
    slack = 0.04 * forward + (0.1 + growth) * chain.years * exposed
    spread = (chain.ask - chain.bid) / 2
    miss = np.abs(chain.implied - forward) - spread - spread[chain.twin]
    broken, verified = miss > slack, (miss < slack / 4) & on_path
    ceiling = np.where(chain.side == 1, forward * np.exp(growth * chain.years), chain.strike)
    foreign = (chain.ask < payoff * chain.discount - slack) | (chain.bid > ceiling)

    old = chain.age > _OLD
    trusted = (verified & ~(old & (foreign | broken).any())) | ((chain.age == _TODAY) & ~broken)
    ratio, central, between = _smile_ratios(chain, forward, trusted)
    foreign |= central & (ratio > np.where(old, _DOUBTED, _ANY))
    # Of a broken pair, the side in the money has only its parity to give.
    foreign |= broken & ~(ratio < _SUSPECTED)
    foreign |= central & (ratio > _DOUBTED) & foreign.any() & trusted.any()
    far = np.abs(np.log(np.fmax(chain.implied / forward, 1e-9))) > _SMALLEST_SPLIT
    # Beside a worthless option, one stale quote is enough to name another level.
    priced = np.minimum(chain.bid, chain.bid[chain.twin]) > 0.002 * chain.implied
    split = foreign & foreign[chain.twin] & far & priced & (chain.implied > 0)
    if split.any():
        foreign |= between & (ratio > _SUSPECTED)
        since = np.maximum(chain.age, chain.age[chain.twin])[split].min()
        foreign |= ~verified & (chain.age >= since) & (since > _TODAY)

    has_level = (chain.paired & ~foreign[chain.twin]) | (chain.given > 0)
    contradicted = has_level & ~on_path & ~foreign
    causes = [_cause(chain, foreign, forward, split)] if foreign.any() else []
    if contradicted.any():
        dates = rows.loc[contradicted, "expiry"].drop_duplicates().dt.strftime("%Y-%m-%d").tolist()
        causes.append(f"The other expiries contradict the forward of {listing(dates)}")
    harmful = contradicted | split | (foreign & central)
    return Verdict(foreign, contradicted, ". ".join(causes), not harmful.any())
