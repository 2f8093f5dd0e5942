"""Today's value, implied volatility and greeks of each holding."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book import matching
from mhngarch.book.options import HIGHEST_VOLATILITY, LOWEST_VOLATILITY, Options
from mhngarch.book.today import Today
from mhngarch.data.sessions import day_count_notes
from mhngarch.errors import InputError
from mhngarch.evaluation.overview import var_caveat
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, counted, listing
from mhngarch.positions.record import OPTION_KINDS, Holdings
from mhngarch.pricing import black_scholes
from mhngarch.pricing.dividends import CashDividends
from mhngarch.pricing.gaussian import expected_variance
from mhngarch.pricing.nig import nig_smiles
from mhngarch.pricing.surface import pricing_exposures
from mhngarch.quotes.dividends import dividends_ahead
from mhngarch.quotes.symbols import MORNING_ROOTS, is_european

GREEKS = ("delta", "gamma", "vega")
MOST_HOLDINGS = 10_000
# Of the forward. A mark needs less accuracy than a price, and below this has no volatility.
_MODEL_ERROR, _LEAST_TIME_VALUE = 1e-5, 1e-7
# A time value of so many times the model's at the money is more often a slip than a price.
_DEAR = 6


@dataclass(frozen=True)
class MarkedBook:
    """A book at today's marks. `joint` is the model of the index and the book's stocks alone.

    `table` has a row for each holding, as do `asset` (its place in the model, or -1 for cash) and
    `units` (shares held, or under option). `options` are those at the `option_rows`. `notes` are
    the warnings about the holdings, their dividends and their marks.
    """

    today: Today
    holdings: Holdings
    joint: Joint
    table: pd.DataFrame
    asset: np.ndarray
    units: Floats
    options: Options
    option_rows: np.ndarray
    left_out: pd.DataFrame
    notes: list[Note]

    def model_notes(self, horizon: float = 1) -> list[Note]:
        """The warnings about the model of its underlyings, to the horizon or the last expiry."""
        checks, held = self.today.checks, self.table[self.asset >= 0]
        notes = checks.about(self.joint.market, self.options.days.max(initial=horizon))
        deltas = held["delta"].groupby(held["ticker"].to_numpy()).sum().to_dict()
        return notes if self.joint.correlation else notes + checks.correlated_shocks(deltas)

    def risk_notes(self, horizon: float) -> list[Note]:
        """Every warning that goes with its VaR and ES over `horizon` trading days."""
        caveats = [Note("no_earnings", "", text) for text in var_caveat(self.joint.market)]
        return self.notes + self.model_notes(horizon) + caveats


def _days_left(today: Today, rows: pd.DataFrame) -> np.ndarray:
    """Each option's trading days to expiry.

    A contract that settles at the open has a day less, but still the risk of its last night.
    """
    days, expiry = today.days_until(rows["expiry"]), rows["expiry"].dt
    morning = [today.ticker_of(root) for root in MORNING_ROOTS]
    # Until 2015 the monthly contracts were dated the Saturday after the third Friday.
    monthly = expiry.day_of_week.isin([4, 5]) & (expiry.day - expiry.day_of_week).between(11, 17)
    usual = rows["ticker"].isin(morning) & monthly
    at_open = (rows["settlement"] == "open") | ((rows["settlement"] == "") & usual)
    return days - (at_open.to_numpy() & (days > 1))


def _dividends(
    today: Today, market: Market, spots: Floats, asset: np.ndarray, days: np.ndarray
) -> tuple[dict[int, CashDividends], list[Note]]:
    underlyings, found, notes = np.unique(asset).tolist(), {}, []
    if today.dividends is None:
        return {}, []
    today.dividends.require_owners([market.tickers[own] for own in underlyings])
    year = market.days_per_year
    for own in underlyings:
        ticker, longest = market.tickers[own], int(days[asset == own].max())
        found[own], more = dividends_ahead(
            today.dividends, ticker, spots[own], today.date, today.days_until, year, longest
        )
        notes += more
    return {own: cash for own, cash in found.items() if cash}, notes


def _yields(today: Today, market: Market) -> Floats:
    given = {}
    for name, value in today.dividend_yields.items():
        if not (ticker := today.ticker_of(name)):
            raise InputError(f"`dividend_yields` names {name}, which the model has no prices for.")
        if not -0.5 <= value <= 0.5:
            raise InputError(
                f"`dividend_yields` gives {value:g} for {name}. Write a decimal: 0.02 is 2% a year."
            )
        given[ticker] = value
    return np.array([given.get(ticker, 0.0) for ticker in market.tickers])


def _contracts(
    today: Today, market: Market, rows: pd.DataFrame, asset: np.ndarray, spots: Floats
) -> tuple[Options, list[Note]]:
    """The options with the volatilities that the book states, which may be NaN."""
    days, styles = _days_left(today, rows), zip(rows["exercise"], rows["ticker"], strict=True)
    dividends, notes = _dividends(today, market, spots, asset, days)
    columns = {
        "asset": asset,
        "side": np.where(rows["kind"] == "call", 1.0, -1.0),
        "strike": rows["strike"].to_numpy(float),
        "days": days,
        "american": np.array(
            [s == "american" if s else not is_european(t) for s, t in styles], bool
        ),
        "spot": spots[asset],
        "dividend_yield": _yields(today, market)[asset],
        "volatility": rows["implied_vol"].to_numpy(float),
    }
    shaped, year = {name: own[:, None] for name, own in columns.items()}, market.days_per_year
    options = Options(**shaped, dividends=dividends, rate=market.rate * year, days_per_year=year)
    return options, notes


def model_volatilities(market: Market, options: Options) -> Floats:
    """The model's implied volatilities, or its expected one where a price is too small for that."""
    strikes = (options.strike / options.forward(options.spot))[:, 0]
    deviations = np.empty(len(options))
    for asset in np.unique(options.asset).tolist():
        own = options.asset[:, 0] == asset
        days = np.unique(options.days[own]).tolist()
        rows = [own & (options.days[:, 0] == life) for life in days]
        exposures = pricing_exposures(market, market.tickers[asset], "nig")
        smiles, _ = nig_smiles(exposures, days, [strikes[some] for some in rows], _MODEL_ERROR)
        for some, smile, variance in zip(
            rows, smiles, expected_variance(exposures, days), strict=True
        ):
            implied = black_scholes.implied_deviation(strikes[some], smile.time_value)
            known = smile.time_value > np.maximum(smile.error, _LEAST_TIME_VALUE)
            deviations[some] = np.where(known & ~np.isnan(implied), implied, np.sqrt(variance))
    return deviations[:, None] / np.sqrt(options.years)


def _from_prices(
    options: Options, prices: Floats, spots: Floats, names: pd.Index
) -> tuple[Floats, list[Note]]:
    """The volatility of each price that has one, and a warning for each that no option can have."""
    ends = np.tile([LOWEST_VOLATILITY, HIGHEST_VOLATILITY], (len(options), 1))
    least, most = np.hsplit(options.value(spots, ends), 2)
    slack, volatility = 1e-9 * spots, np.full_like(prices, np.nan)
    if (within := ((least + slack < prices) & (prices < most))[:, 0]).any():
        volatility[within] = options[within].implied_volatility(prices[within], spots[within])
    notes = []
    for name, row in zip(names, np.hstack([prices, least, most, slack]), strict=True):
        price, low, high, room = row
        priced = f"{name} is priced at {price:,.6g}"
        if price < low - room:
            fault = f"below its intrinsic value of {low:,.6g} (with interest and dividends)"
            notes.append(Note("below_intrinsic", name, f"{priced}, {fault}, so it is not used."))
        elif price >= high:
            fault = "more than it can be worth, so that price is not used"
            remedy = "Give prices a share, not a contract."
            notes.append(Note("book_price", name, f"{priced}, {fault}. {remedy}"))
    return volatility, notes


def _marked_options(
    market: Market, options: Options, rows: pd.DataFrame, stated: pd.Series
) -> tuple[Options, np.ndarray, list[Note]]:
    """Each option's volatility from its price, or else as stated, or else the model's."""
    volatility, prices = options.volatility.copy(), rows[["price"]].to_numpy(float)
    live, notes = options.days[:, 0] > 0, list[Note]()
    sources = np.where(live, np.where(np.isnan(volatility[:, 0]), "model", "implied_vol"), "expiry")
    if (priced := live & ~np.isnan(prices[:, 0])).any():
        # A price belongs with the stock's price of the same moment.
        spots = stated.reindex(rows["ticker"]).to_numpy()[:, None]
        spots = np.where(np.isnan(spots), options.spot, spots)[priced]
        implied, notes = _from_prices(options[priced], prices[priced], spots, rows.index[priced])
        found = np.flatnonzero(priced)[~np.isnan(implied[:, 0])]
        volatility[found], sources[found] = implied[~np.isnan(implied[:, 0])], "price"
    if (unmarked := sources == "model").any():
        volatility[unmarked] = model_volatilities(market, options[unmarked])
        message = (
            f"Marked at the model's volatility, for want of an implied volatility or of a price "
            f"that gives one: {listing(rows.index[unmarked].tolist())}. The market's may be higher."
        )
        notes.append(Note("model_mark", "", message))
    volatility[~live] = LOWEST_VOLATILITY
    return replace(options, volatility=volatility), sources, notes


def _dear_notes(market: Market, options: Options, names: pd.Index) -> list[Note]:
    """Warn of options that are marked far above the model's value.

    Far strikes rightly have high volatilities, so it is the time value that is judged.
    """
    usual = np.zeros_like(options.strike)
    for asset, rows in options.by_asset.items():
        days, each = np.unique(np.maximum(options.days[rows, 0], 1), return_inverse=True)
        variances = expected_variance(market.exposures(market.tickers[asset]), days.tolist())
        usual[rows, 0] = np.sqrt(variances[each])
    deviation = options.volatility * np.sqrt(np.maximum(options.years, 1e-30))
    own = black_scholes.time_value(options.strike / options.forward(options.spot), deviation)
    ratios = (own / black_scholes.time_value(np.ones(1), usual))[:, 0]
    text = (
        "{} is marked at a volatility of {:.0%}, with {:.0f} times the model's time value at the "
        "money. Check that its price is a share's, not a contract's."
    )
    marks = zip(names, options.volatility[:, 0], ratios, strict=True)
    return [Note("dear_option", n, text.format(n, vol, r)) for n, vol, r in marks if r > _DEAR]


def _expiry_notes(options: Options, names: pd.Index) -> list[Note]:
    if not len(ending := names[options.days[:, 0] == 0].tolist()):
        return []
    message = (
        f"{counted(len(ending), 'option')} expiring today: {listing(ending)}. Each counts as cash, "
        "at its intrinsic value. Add any shares that exercise will deliver."
    )
    return [Note("expires_today", "", message)]


def mark_book(today: Today, holdings: Holdings, skip_unvalued: bool = False) -> MarkedBook:
    """Value the holdings at the model's last closes. Those that cannot be valued are an error."""
    if len(holdings.table) > MOST_HOLDINGS:
        raise InputError(
            f"The book has {len(holdings.table):,} holdings, and the limit is {MOST_HOLDINGS:,}. "
            "Split it, or use fewer groups."
        )
    table, left_out, notes = matching.split_unvalued(today, holdings.table, skip_unvalued)
    is_cash = (table["kind"] == "cash").to_numpy()
    held = set(table["ticker"][~is_cash])
    joint = today.joint.select(t for t in today.joint.market.tickers if t in held)
    market, stated = joint.market, matching.stated_spots(table)
    asset = np.where(is_cash, -1, pd.Index(market.tickers).get_indexer(table["ticker"]))
    notes += matching.date_notes(today, holdings) + matching.price_notes(today, stated)

    spots, places = today.spots(market.tickers), np.flatnonzero(table["kind"].isin(OPTION_KINDS))
    places = places[np.argsort(asset[places], kind="stable")]
    rows = table.iloc[places]
    options, dividend_notes = _contracts(today, market, rows, asset[places], spots)
    options, sources, mark_notes = _marked_options(market, options, rows, stated)
    notes += dividend_notes + mark_notes + _expiry_notes(options, rows.index)
    notes += _dear_notes(market, options, rows.index)
    notes += day_count_notes(today.prices.index) if len(rows) else []

    a_share = np.where(is_cash[:, None], [1, 0, 0, 0], spots[asset, None] * [1, 1, 0, 0])
    a_share[places] = options.value_and_greeks()
    units = (table["quantity"] * table["multiplier"]).to_numpy(float)
    days, volatility = np.full((2, len(table)), np.nan)
    days[places] = options.days[:, 0]
    volatility[places] = np.where(options.days, options.volatility, np.nan)[:, 0]
    marks = np.where(is_cash, "", "close").astype(object)
    marks[places] = sources
    terms = ("ticker", "kind", "group", "quantity", "strike", "expiry", "multiplier")
    columns = {name: table[name].array for name in terms}
    columns |= {"days": days, "price": a_share[:, 0], "implied_vol": volatility, "mark": marks}
    columns |= dict(zip(("value", *GREEKS), a_share.T * units + 0, strict=True))
    marked = pd.DataFrame(columns, table.index)
    notes = [*holdings.notes, *(today.dividends.notes if today.dividends else ()), *notes]
    return MarkedBook(
        today, holdings, joint, marked, asset, units, options, places, left_out, notes
    )
