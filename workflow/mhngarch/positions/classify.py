"""Decide what each row of a table of positions holds: its kind, ticker, sign and terms."""

import re
from math import isclose, isnan, nan

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.positions import securities
from mhngarch.positions.cells import currency_in, read_expiries
from mhngarch.positions.columns import CURRENCIES
from mhngarch.positions.record import ADJUSTED, OPTION_KINDS, UNNAMED_CASH, Row
from mhngarch.positions.securities import Contract, type_named
from mhngarch.quotes.columns import CHOICES, choices_by_word
from mhngarch.quotes.roots import NUMBERED_ROOT, US_MULTIPLIER, usual_multiplier
from mhngarch.sheets.dates import is_date, is_serial
from mhngarch.sheets.vocabulary import word_key

NO_TICKER = "a security without a ticker"
# Other codes, such as NOK, are tickers too.
_PLAIN_CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD")
_SIDES = dict.fromkeys(("long", "l", "buy", "b", "bought", "1", "+1"), 1)
_SIDES |= dict.fromkeys(("short", "s", "sell", "sold", "-1"), -1)
_MOST_VOLATILITY = 10
_DELIVERIES = {"cash": "cash", "shares": "shares", "physical": "shares"}
# Only India writes CE and PE, and only crypto exchanges BTC-19APR24-37500-C. Both are European.
_INDIAN_OR_COIN = re.compile(r".*\d[ _-]?[CP]E|[A-Z_]+-\d\w{5,7}-\d+-[CP]")


def classify(rows: list[Row], date_order: str, notes: list[Note]) -> list[Row]:
    """Identify each row's security, and return the holdings and totals. Adds to `notes`.

    Closed positions are left out, and so are lots that repeat a holding.
    """
    contracts = securities.read_contracts(
        row.text(meaning) for row in rows for meaning in ("ticker", "contract", "name")
    )
    kept = []
    for row in _without_repeats(rows, contracts):
        if row.kind != "total":
            _identify(row, contracts)
            if row.in_hundredths:
                _to_whole_units(row)
            if 0 in (row.quantity, row.value) and not (abs(row.quantity) > 0 or abs(row.value) > 0):
                continue
            if row.kind == "stock" and row.text("kind") and not type_named(row.text("kind")):
                message = f"{row.place}: {row.label} is a {row.text('kind')!r}, taken for a stock."
                notes.append(Note("position_kind", row.ticker, message))
            if row.reason == NO_TICKER and _is_unpriced(row):
                message = (
                    f"{row.place}: {row.label} has no ticker, price or value, and is left out."
                )
                notes.append(Note("unpriced_position", "", message))
                continue
        kept.append(row)
    if undated := [row for row in kept if row.kind in OPTION_KINDS and not row.expiry]:
        read_expiries(undated, date_order)
    return kept


def _to_whole_units(row: Row) -> None:
    """Restate prices in pence as pounds. Brokers give values in pounds, and a sheet in either."""
    at_face = abs(row.quantity * row.price) * (row.multiplier if row.multiplier > 0 else 1)
    if row.kind == "cash":
        if row.text("currency") not in ("", row.currency):
            row.quantity = row.value = row.value / 100
        return
    if row.kind == "stock" and isclose(at_face, abs(row.value), rel_tol=0.02):
        row.value /= 100
    for name in ("price", "strike", "underlying_price"):
        setattr(row, name, getattr(row, name) / 100)


def _is_unpriced(row: Row) -> bool:
    """Whether the broker gives neither a price nor a value, where it has columns for them."""
    return row.priced_table and all(map(isnan, (row.price, row.value, row.base_value)))


def _without_repeats(rows: list[Row], contracts: dict[str, Contract]) -> list[Row]:
    """Drop lots that are listed beside their sum, and headings that only name an underlying."""
    summed = {row.text("ticker") for row in rows if row.text("detail").lower() == "summary"}
    families: list[tuple[Row, list[Row]]] = []
    for row in rows:
        if row.text("detail").lower() == "lot" and row.text("ticker") in summed:
            continue
        if families and _belongs_to(row, families[-1][0], contracts):
            families[-1][1].append(row)
        else:
            families.append((row, []))

    kept = []
    for parent, children in families:
        lots = [row for row in children if row.text("ticker") not in contracts]
        options = [row for row in children if row.text("ticker") in contracts]
        for row in options:
            row.cells["underlying"] = parent.text("ticker")
        if children and isnan(parent.quantity):
            for row in lots:
                row.cells["ticker"] = parent.text("ticker")
            kept += children
            continue
        total = sum(row.quantity for row in lots)
        if lots and not isclose(total, parent.quantity, rel_tol=1e-6, abs_tol=2e-3):
            raise InputError(
                f"{lots[0].place} has no ticker, and is not a lot of {parent.label} above it: "
                f"the lots add up to {total:,g}, not {parent.quantity:,g}. Give each row a ticker."
            )
        kept += [parent, *options]
    return kept


def _belongs_to(row: Row, parent: Row, contracts: dict[str, Contract]) -> bool:
    """Whether a row names no security of its own, and so details the one above."""
    symbol, above = row.text("ticker"), parent.text("ticker")
    if "total" in (row.kind, parent.kind) or not above or isnan(row.quantity):
        return False
    if symbol in contracts:
        return not contracts[symbol].root and not row.text("underlying")
    same_price = row.price == parent.price
    if not symbol:
        is_named = any(map(row.text, ("name", "identifier", "underlying", "contract")))
        return same_price and not is_named
    if " " not in symbol and not symbol[0].isdigit():
        return False
    if is_date(symbol) or (is_serial(symbol) and same_price and not above.isdigit()):
        return True
    is_name = " " in symbol and len(symbol) > 7 and not securities.is_cash_label(symbol)
    repeats = same_price and row.quantity == parent.quantity
    heading = isnan(parent.quantity) and not securities.is_cash_label(above)
    return is_name and " " not in above and (repeats or (heading and not isnan(row.price)))


def _identify(row: Row, contracts: dict[str, Contract]) -> None:
    """Set the row's kind, ticker and sign, and an option's terms; or refuse the row."""
    symbol, name = row.text("ticker"), row.text("name")
    row.group = row.text("group")
    stated = type_named(row.text("kind")) or type_named(row.text("type"))
    if _is_cash(row):
        _as_cash(row)
        return
    if stated == "cash":
        stated = ""
    _apply_side(row)

    has_ticker = bool(symbol) and not securities.is_identifier(symbol)
    found = [contracts[t] for t in (symbol, row.text("contract"), name) if t in contracts]
    right = type_named(row.text("right")) or type_named(row.text("type"))
    right = next((kind for kind in (stated, right) if kind in OPTION_KINDS), "")
    reason = _why_unvaluable(row, stated, has_ticker, bool(found))
    symbol_is_root = has_ticker and symbol not in contracts
    if not reason and (found or right) and _is_adjusted(row, found, symbol_is_root):
        reason = ADJUSTED
    if reason:
        row.kind, row.ticker, row.reason = "other", row.label, row.text("reason") or reason
    elif found or right or stated == "option" or row.strike > 0:
        _as_option(row, found, right, symbol_is_root)
    elif has_ticker:
        row.kind, row.ticker, row.strike = "stock", symbol, nan
    else:
        row.kind, row.reason = "other", NO_TICKER
        if not (symbol or name or row.text("identifier")):
            raise InputError(f"{row.place} has no ticker. Enter it, or delete the row.")
        row.ticker = symbol or name or row.text("identifier")
    if isnan(row.quantity) and (row.kind != "other" or isnan(row.value)):
        raise row.error(f"{row.label} has no quantity. Enter it, or delete the row.")


def _is_cash(row: Row) -> bool:
    symbol, name, kind = row.text("ticker"), row.text("name"), type_named(row.text("kind"))
    if kind == "cash" and symbol.upper() in CURRENCIES.split():
        return True
    # A fund prices its cash and collateral at 100, as it would a bond.
    if kind == "cash" and _is_at_par(row):
        return True
    if not symbol and word_key(name) in securities.CURRENCY_NAMES:
        return True
    if not isnan(row.price) and row.price != 1:
        return False
    if symbol.upper() in _PLAIN_CURRENCIES or kind == "cash":
        return kind in ("", "cash")
    if securities.is_cash_label(symbol):
        return True
    if row.price == 1:
        # A money market fund has a price of 1, and a ticker that ends in XX.
        is_fund = bool(re.fullmatch(r"[A-Z]{3}XX", symbol))
        return not symbol or is_fund or securities.is_cash_label(name)
    by_name = securities.is_cash_label(name) or type_named(row.text("type")) == "cash"
    return by_name and isnan(row.quantity) and row.value != 0 and not isnan(row.value)


def _is_at_par(row: Row) -> bool:
    """Whether the quantity is the value, rounded to a whole unit."""
    return abs(row.quantity - row.value) < 1


def _as_cash(row: Row) -> None:
    """Make the row a cash balance, whose quantity is its amount at a price of 1."""
    symbol = row.text("ticker")
    named = currency_in(symbol.upper() if len(symbol) == 3 else symbol or row.text("name"))
    is_amount = symbol.upper() == named and not isnan(row.quantity)
    if (is_amount and not _is_at_par(row)) or isnan(row.value):
        row.value = row.quantity
    if isnan(row.value):
        raise row.error(f"{row.label} has no amount. Enter it, or delete the row.")
    row.kind, row.quantity, row.price, row.multiplier = "cash", row.value, 1.0, 1.0
    # In a table that was read before, USD also names cash whose currency is not known.
    if row.read_before and symbol == UNNAMED_CASH:
        return
    row.currency = named if is_amount else (not row.text("currency") and named) or row.currency


def _apply_side(row: Row) -> None:
    """Make a short position negative, however the file marks it."""
    side = row.text("side").lower()
    sign = _SIDES.get(side, -1 if row.text("type").lower() == "short" else 0)
    if side and not sign:
        if type_named(side) not in OPTION_KINDS:
            raise row.error(f"the side of {row.label} is {side!r}. Use long or short.")
        row.cells.setdefault("right", side)
    if sign > 0 > row.quantity:
        raise row.error(f"{row.label} is marked long, but its quantity is negative. Correct one.")
    if sign < 0:
        row.quantity = -abs(row.quantity)
    if row.quantity < 0:
        row.price = abs(row.price)


def _why_unvaluable(row: Row, stated: str, has_ticker: bool, is_option: bool) -> str:
    """What the row holds if the model cannot value it, such as "a future"; or else ""."""
    symbol = row.text("ticker")
    if symbol.startswith("./") or (symbol.startswith("/") and (is_option or row.strike > 0)):
        return "an option on a future"
    if symbol.startswith("/"):
        return "a future"
    # A fund of bonds may be classed as fixed income, but has a ticker and prices.
    is_fund = stated == "a bond" and re.fullmatch("[A-Z]{2,5}", symbol) and row.text("name")
    if stated.startswith(("a ", "an ")) and not is_fund:
        return stated
    if stated == "other":
        return "not a stock, an option or cash"
    if stated != "option" and (not has_ticker or " " in symbol):
        per_hundred = row.quantity * row.price / 100
        by_value = row.value != 0 and isclose(per_hundred, row.value, rel_tol=0.03)
        if by_value or securities.describes_bond(f"{symbol} {row.text('name')}"):
            return "a bond"
    # Brokers have many words for a stock, and its value shows whether it is priced as one.
    if not stated and row.text("kind") and not is_option and isnan(row.value):
        return f"of the unknown kind {row.text('kind')!r}"
    return ""


def _is_adjusted(row: Row, found: list[Contract], symbol_is_root: bool) -> bool:
    """Whether a US option's root has a digit that its underlying lacks, as KO1 has beside KO."""
    own = row.text("ticker") if symbol_is_root else ""
    underlying = (row.text("underlying") or own).upper()
    if not underlying or usual_multiplier(underlying, row.currency) != US_MULTIPLIER:
        return False
    roots = (own.upper(), *(contract.root for contract in found))
    return any(re.fullmatch(NUMBERED_ROOT, root) and root not in underlying for root in roots)


def _as_option(row: Row, found: list[Contract], right: str, symbol_is_root: bool) -> None:
    """Make the row an option, with terms from its symbol or description, or else its columns."""
    strikes = [k for k in (*(c.strike for c in found[:1]), row.strike) if not isnan(k)]
    strikes = strikes or [c.strike for c in found if not isnan(c.strike)][:1]
    kinds = {c.kind for c in found} | ({right} - {""})
    if len(kinds) > 1 or (strikes and not isclose(strikes[0], strikes[-1], rel_tol=1e-3)):
        raise row.error(
            f"the symbol of {row.label} disagrees with its strike or its kind. Correct one of them."
        )
    own = row.text("ticker") if symbol_is_root else ""
    roots = [c.root for c in found if c.root]
    root = row.text("underlying") or own or next(iter(roots), "")
    lacks = {"underlying": not root, "kind (call or put)": not kinds, "strike": not strikes}
    lacks["expiry"] = not found and not row.text("expiry")
    if missing := [term for term, is_missing in lacks.items() if is_missing]:
        raise row.error(
            f"{row.label} is an option with no {' or '.join(missing)}. Give the "
            "columns ticker, kind, strike and expiry, or a symbol such as KO230317P00057500."
        )
    row.ticker, row.kind, row.strike = securities.underlying_of(root), kinds.pop(), strikes[0]
    if row.strike <= 0:
        raise row.error(f"the strike of {row.label} must be positive. Correct it.")
    if row.implied_vol <= 0 or row.implied_vol > _MOST_VOLATILITY:
        raise row.error(
            f"the implied volatility of {row.label} is {row.implied_vol:g}. "
            "Give an annual decimal above zero, such as 0.25, or write 25%."
        )
    row.expiry = found[0].expiry if found else None
    if isnan(row.multiplier):
        row.multiplier = next((c.multiplier for c in found if c.multiplier > 0), nan)
    row.exercise, row.settlement = _choice(row, "exercise"), _choice(row, "settlement")
    if any(securities.underlying_of(own) != own for own in (root, *roots[:1])):
        row.settlement = row.settlement or "close"
    delivers = (_DELIVERIES.get(row.text(m).lower()) for m in ("delivery", "settlement"))
    row.delivery = next(filter(None, delivers), "")
    if row.text("delivery") and not row.delivery:
        raise row.error(f"the delivery of {row.label} is not clear. Use shares or cash.")
    row.usual_multiplier = usual_multiplier(row.ticker, row.currency)
    # A ticker that is CE or PE alone is a stock's.
    has_indian_right = any(
        row.text(meaning) in ("CE", "PE") for meaning in ("right", "type", "kind")
    )
    if has_indian_right or _INDIAN_OR_COIN.fullmatch(row.text("ticker")):
        row.exercise, row.usual_multiplier = row.exercise or "european", nan


def _choice(row: Row, meaning: str) -> str:
    """The row's style of exercise or time of settlement, or "" if it gives none."""
    text, choices = row.text(meaning).lower(), CHOICES[meaning]
    chosen = choices_by_word(meaning).get(text, "")
    # A broker's column of settlement may say cash or physical instead.
    if text and not chosen and meaning == "exercise":
        raise row.error(f"the {meaning} of {row.label} is {text!r}. Use {' or '.join(choices)}.")
    return chosen
