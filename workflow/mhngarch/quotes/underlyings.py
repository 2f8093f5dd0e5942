"""Find each contract's underlying and time of settlement, and drop nonstandard contracts."""

import pandas as pd

from mhngarch.output.notes import Note, counted, listing
from mhngarch.quotes.roots import MORNING_ROOTS, NUMBERED_ROOT, root_of
from mhngarch.quotes.symbols import underlying

_CHAIN = ["ticker", "date"]
_SECIDS = {"108105": "SPX"}
_PLAIN_FLAGS = ("0", "0.0", "false", "no", "n")


def _text(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows.get(name, pd.Series(index=rows.index)).astype("str")


def _by_chain(table: pd.DataFrame, values: pd.Series, how: str) -> pd.Series:
    """For each row, the "any" or the "sum" of `values` over the rows of its ticker and date."""
    return values.groupby([table[key] for key in _CHAIN]).transform(how)


def _commonest(names: pd.Series) -> str:
    return str(names.value_counts().index[0])


def _secid_name(rows: pd.DataFrame) -> str:
    """The ticker of one OptionMetrics `secid`, or else its root. Until 2010 it had many roots."""
    secid = rows["secid"].iloc[0]
    if rows["ticker"].notna().any():
        return _commonest(rows["ticker"])
    roots = underlying(rows["root"].dropna())
    if known := _SECIDS.get(secid) or next((r for r in MORNING_ROOTS if (roots == r).any()), None):
        return known
    standard = roots[~roots.str.fullmatch(NUMBERED_ROOT)]
    latest = standard[rows["date"].reindex(standard.index).rank(method="max") == len(standard)]
    return next((_commonest(own) for own in (latest, standard, roots) if len(own)), secid)


def _without_contract_terms(ticker: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """Cut contract symbols such as NIFTY2442519000CE, known by the strike in them, to the root."""
    if "strike" not in rows or ticker.nunique() < 2:
        return ticker
    named = pd.DataFrame({"name": ticker, "strike": rows["strike"]}).dropna().drop_duplicates()
    parts = named["name"].str.extract(r"^(?:[A-Z]+:)?(\d*[A-Za-z][A-Za-z&-]*?)[ _-]?(\d{2}.{4,})")
    tails = zip(parts[1].fillna(""), named["strike"], strict=True)
    if 2 * sum(f"{strike:.0f}" in tail for tail, strike in tails) <= len(named):
        return ticker
    return ticker.map(dict(zip(named["name"], parts[0], strict=True))).fillna(ticker)


def tickers_of(rows: pd.DataFrame) -> pd.Series:
    """Each row's underlying: its ticker, or else its root. Rows of one `secid` share a name."""
    ticker, root, secid = (_text(rows, name) for name in ("ticker", "root", "secid"))
    if secid.notna().any():
        secid = secid.str.removesuffix(".0")
        table = pd.DataFrame({"ticker": ticker, "root": root, "secid": secid})
        groups = table.assign(date=rows.get("date", 0)).groupby("secid")
        names = pd.Series({key: _secid_name(own) for key, own in groups})
        names = names.mask(names.duplicated(keep=False), names + "_" + names.index)
        ticker = secid.map(names).fillna(ticker)
    return _without_contract_terms(ticker, rows).fillna(root)


def _settlement(table: pd.DataFrame, names: pd.Series) -> pd.Series:
    """Each row's time of settlement, "open" or "close": as stated, or else by its root.

    SPX settles at the open and SPXW at the close. Without a column of roots, the ticker SPX counts
    as a root only in a chain that also has SPXW.
    """
    has_evening = _by_chain(table, underlying(names) != names, "any")
    root = table["root"].fillna(names.where(has_evening)).str.lstrip("^$")
    # Until 2015 the monthly contracts, under whatever root, were dated Saturday.
    old = table["ticker"].isin(MORNING_ROOTS) & (table["expiry"].dt.day_of_week == 5)
    morning = root.isin(MORNING_ROOTS) | (old & (root.isna() | (underlying(root) == root)))
    always = [name for name in table["ticker"].unique() if root_of(name).settles_at_open]
    morning |= table["ticker"].isin(always)
    return table["settlement"].fillna(morning.map({True: "open", False: "close"}))


def _has_odd_size(table: pd.DataFrame) -> pd.Series:
    """Whether each contract's size is other than 100, in a chain that also has that size."""
    size = table["size"].str.lower().str.removesuffix(".0").replace("regular", "100")
    size = size.where(size != "-99")  # OptionMetrics' mark for a missing value
    return size.notna() & (size != "100") & _by_chain(table, size == "100", "any")


def _is_weekly(table: pd.DataFrame, root: pd.Series, numbered: pd.Series) -> pd.Series:
    """Whether a root's digit is the week of the month, in which the plain root has no expiry."""
    friday = table["expiry"] + pd.to_timedelta(4 - table["expiry"].dt.day_of_week, "D")
    week = ((friday.dt.day + 6) // 7).astype("str")
    chain = [table[key] for key in _CHAIN]
    shared = (~numbered).groupby([*chain, table["expiry"]]).transform("any")
    fits = (root.str[-1] == week) & (week != "3") & ~shared
    return fits.groupby([*chain, root]).transform("all")


def standard_contracts(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Give each underlying one ticker, fill in `settlement`, and drop mini and adjusted contracts.

    `nonstandard` has the number that each chain lost.
    """
    names = table["ticker"]
    distinct = pd.Series(names.unique(), names.unique())
    stems = distinct[distinct.str.fullmatch(NUMBERED_ROOT)].str.strip("0123456789")
    own = underlying(stems[stems.isin(distinct)].combine_first(distinct))
    table = table.assign(ticker=names.map(own))
    table["settlement"] = _settlement(table, names)
    root = table["root"].fillna(names)
    odd = root.str.fullmatch(NUMBERED_ROOT) & (root != table["ticker"])
    if odd.any():
        odd &= ~_is_weekly(table, root, odd)
    # In a table that was read before, `nonstandard` is that reading's count and not a flag.
    read_before = table["repeats"].notna()
    earlier = pd.to_numeric(table["special"].where(read_before), errors="coerce").fillna(0)
    earlier = _by_chain(table, earlier, "sum").astype(int)
    flag = table["special"].mask(read_before)
    odd |= flag.notna() & ~flag.str.lower().isin(_PLAIN_FLAGS)
    if table["size"].notna().any():
        odd |= _has_odd_size(table)
    if not odd.any():
        return table.assign(nonstandard=earlier)
    dropped = odd & _by_chain(table, ~odd, "any")
    for left_out, fate in (
        (True, "left out"),
        (False, "used, for want of standard ones, though they may deliver something else"),
    ):
        for ticker, roots in root[odd & (dropped == left_out)].groupby(table["ticker"]):
            others = sorted(set(roots) - {ticker})
            message = (
                f"{ticker} has {counted(len(roots), 'mini or adjusted contract')}"
                f"{f' ({listing(others)})' * bool(others)}: {fate}."
            )
            notes.append(Note("nonstandard_contracts", str(ticker), message))
    return table.assign(nonstandard=earlier + _by_chain(table, dropped, "sum"))[~dropped]
