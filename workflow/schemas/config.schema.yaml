$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of a run. Defaults are in config/config.yaml.
type: object
additionalProperties: false
properties:
  name:
    description: "The data set's name, shown on every output. By default `sample`, `yahoo` or the first price file's name."
    type: [string, "null"]
    maxLength: 80
  out:
    description: "The run's folder, without braces. By default `results/<name>`."
    type: [string, "null"]
    pattern: "^[^{}]+$"
  seed:
    description: "The seed of every simulation and bootstrap."
    type: integer
    minimum: 0
    maximum: 4294967295
  archive_prices:
    description: "Whether `snakemake --archive` also packs your data files and downloads, which their vendors may forbid: `true` or `false`."
    type: boolean
  source:
    description: "Where prices come from when `prices` is empty: `sample` or `yahoo`. With `printed` there are none, and the paper's Table 1 stands in for the fits."
    enum: [sample, yahoo, printed]
  prices:
    description: "A price file or folder, or a list of them."
    type: array
    format: paths
    items: {type: string}
  extra_prices:
    description: "Files that supply single tickers, which are then not downloaded. If `tickers` is given, it must list them."
    type: array
    format: paths
    items: {type: string}
  yahoo_symbols:
    description: "Yahoo's symbol for each ticker that it spells differently."
    type: object
    additionalProperties: {type: string}
  index:
    description: "The index's ticker. Required, except for the sample (`SP500`)."
    type: [string, "null"]
  tickers:
    description: "The stocks to fit, as a list or separated by commas. Empty means all."
    type: array
    uniqueItems: true
    items: {type: string, minLength: 1}
  exclude:
    description: "Tickers to leave out; the report names them."
    type: array
    uniqueItems: true
    items: {type: string, minLength: 1}
  start:
    description: "The first date, YYYY-MM-DD, inclusive."
    type: [string, "null"]
    pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
  end:
    description: "The last date, YYYY-MM-DD, inclusive."
    type: [string, "null"]
    pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
  date_order:
    description: "`auto`, `dmy`, `mdy` or `ymd`, for a file whose dates are ambiguous."
    enum: [auto, dmy, mdy, ymd]
  decimal:
    description: "`auto`, `.` or `,`, for a file whose decimal mark is ambiguous."
    enum: [auto, ".", ","]
  encoding:
    description: "The files' encoding, such as `cp1252`, if it is not detected."
    type: [string, "null"]
  price_column:
    description: "The column to read instead of the close."
    type: [string, "null"]
  rate:
    description: "The annual risk-free rate as a decimal (0.03 is 3%), or a file of rates by date. The daily log rate is this over `days_per_year`."
    type: [number, string]
    pattern: '\.[A-Za-z]\w*$'
    minimum: -0.1
    maximum: 0.6
  days_per_year:
    description: "Trading days in a year, for rates and every annual figure: 365 for markets that never close."
    type: number
    minimum: 100
    maximum: 366
  max_persistence:
    description: "The cap on each factor's persistence: `auto` (1 less 10 over the number of returns), or a number from 0.5 to 1, where 1 is the plain maximum."
    type: [number, string]
    pattern: "^auto$"
    minimum: 0.5
    maximum: 1
  forecast_variance:
    description: "The variance behind the Today table and tomorrow's portfolio: `ngarch`, which is recommended, or `hn`, the paper's."
    type: string
    enum: [ngarch, hn]
  variance:
    description: "The variance of your own model: a class in a file, as in `gjr.py:GJR`, or `ngarch` or `hn`."
    type: [string, "null"]
    pattern: '^(ngarch|hn|.+\.py:\w+)$'
  shocks:
    description: "The law of your own model's shocks: a class in a file, as in `gjr.py:StudentT`, or `nig` or `gaussian`."
    type: [string, "null"]
    pattern: '^(nig|gaussian|.+\.py:\w+)$'
  fixed:
    description: "The parameters that your own model holds: `{theta: 0}` for every series, or `{KO: {theta: 0}}`."
    type: object
    additionalProperties:
      type: [number, object]
      additionalProperties: {type: number}
  robust:
    description: "Whether the NGARCH of the outlook and the backtest has priors and bounded news: `true`, or `false` for the plain maximum of the likelihood."
    type: boolean
  earnings:
    description: "A file of earnings dates, past and coming: ticker, date and, if known, timing. NGARCH, calibration and the backtest use it."
    type: [string, "null"]
  historical_window:
    description: "Days in the rolling historical volatility."
    type: integer
    minimum: 2
    maximum: 250
  diagnostic_lags:
    description: "Lags in the Ljung-Box and ARCH-LM tests."
    type: integer
    minimum: 1
    maximum: 50
  moneyness:
    description: "At least two strikes, as multiples of the last close (1 is at the money)."
    type: array
    minItems: 2
    uniqueItems: true
    items: {type: number, minimum: 0.05, maximum: 20}
  maturities:
    description: "At least two option maturities, in trading days."
    type: array
    minItems: 2
    uniqueItems: true
    items: {type: integer, minimum: 1, maximum: 2520}
  dividend_yields:
    description: "Each ticker's annual dividend yield as a decimal, for its option surfaces. Others pay none."
    type: object
    additionalProperties: {type: number, minimum: 0, maximum: 0.5}
  dividends:
    description: "A file of cash dividends, or a list of them: ticker, ex-date and amount. The outlook's option prices and calibrations use it."
    type: array
    format: paths
    items: {type: string}
  option_vol_error:
    description: "Accepted and without effect: NIG prices are not simulated."
    default: 0.0004
    type: number
    exclusiveMinimum: 0
  option_max_paths:
    description: "Accepted and without effect, like `option_vol_error`."
    default: 1000000
    type: integer
    minimum: 10000
  quotes:
    description: "Files or folders of option quotes to calibrate to."
    type: array
    format: paths
    items: {type: string}
  quote_date:
    description: "The quotes' date, YYYY-MM-DD, for files that do not give it."
    type: [string, "null"]
    pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
  quote_ticker:
    description: "The quotes' underlying, for files that do not name it or that name it unlike the prices."
    type: [string, "null"]
  quote_columns:
    description: "Headers of the quotes that are not recognised, by meaning: `{strike: Basis, bid: Geld}` or `strike=Basis,bid=Geld`."
    type: [object, string]
    additionalProperties: {type: string}
  exchange:
    description: "The calendar that counts trading days to expiry, as exchange_calendars names it: `XNYS`, `XEUR`, `XTKS`, `24/7`. `auto` is a known underlying's own, or else `XNYS`."
    type: string
  gamma:
    description: "Relative risk aversion for tomorrow's portfolio, wealth paths, the a and rho sensitivities and the backtest."
    type: number
    exclusiveMinimum: 0
  gammas:
    description: "The risk aversions for allocations, WEL and the gamma sensitivity."
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0}
  horizon:
    description: "The investor's horizon in trading days."
    type: integer
    minimum: 1
    maximum: 2520
  wealth_paths:
    description: "Paths in the fan of simulated wealth."
    type: integer
    minimum: 100
  wel_paths:
    description: "Paths for each factor in the WEL under NIG shocks: at least 100, or 0 for the Gaussian closed form alone."
    type: integer
    minimum: 0
    not: {minimum: 1, maximum: 99}
  sensitivity_a:
    description: "The loadings a in the sensitivity figure."
    type: array
    minItems: 2
    uniqueItems: true
    items: {type: number}
  sensitivity_rho:
    description: "The long-run correlations in the sensitivity figure, between 0 and 1."
    type: array
    minItems: 2
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  step_a:
    description: "The central difference's step in a."
    type: number
    exclusiveMinimum: 0
  step_rho:
    description: "The central difference's step in rho."
    type: number
    exclusiveMinimum: 0
  step_gamma:
    description: "The central difference's step in gamma."
    type: number
    exclusiveMinimum: 0
  shorts:
    description: "Whether tomorrow's portfolio may sell short: `true` or `false`."
    type: boolean
  max_leverage:
    description: "The largest sum of absolute weights in tomorrow's portfolio; 1 is unlevered, and `null` is no limit."
    type: [number, "null"]
    exclusiveMinimum: 0
  max_weight:
    description: "The largest absolute weight of one asset in tomorrow's portfolio (0.1 is 10%); `null` is no limit."
    type: [number, "null"]
    exclusiveMinimum: 0
  fully_invested:
    description: "Whether tomorrow's weights must sum to 1, with no cash: `true` or `false`."
    type: boolean
  bounds:
    description: "The lowest and highest weight by ticker, such as `{KO: [0.05, 0.2]}`. They replace `shorts` and `max_weight` for it, but for an end that is `null`."
    type: object
    additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: [number, "null"], minimum: -10, maximum: 10}}
  trading_costs:
    description: "Costs by ticker that replace `trading_cost` in tomorrow's portfolio."
    type: object
    additionalProperties: {type: number, minimum: 0, exclusiveMaximum: 1}
  expected_returns:
    description: "Your own annual expected returns by ticker, as decimals. Other tickers keep the model's shrunk ones."
    type: object
    additionalProperties: {type: number, minimum: -2, maximum: 2}
  holdings:
    description: "Today's weights by ticker, as fractions of wealth. The outlook gives their risk, the backtest tests their VaR, and trading away from them costs `trading_cost`."
    type: object
    additionalProperties: {type: number, minimum: -10, maximum: 10}
  positions:
    description: "A file of the positions that you hold, options included. The outlook gives their risk, in money."
    type: [string, "null"]
  position_columns:
    description: "Which header of `positions` gives which column, as in {side: B/S, ignore: Status}."
    type: [object, string]
    additionalProperties:
      type: array
      items: {type: string}
  skip_unvalued:
    description: "Whether to go on without those `positions` that cannot be valued: `true` or `false`."
    type: boolean
  converted:
    description: "Whether the prices of `positions` in several currencies have been converted to one: `true` or `false`."
    type: boolean
  holding_days:
    description: "The days over which tomorrow's portfolio spreads the cost of a trade."
    type: number
    exclusiveMinimum: 0
  var_level:
    description: "The confidence level of the VaR and ES of tomorrow's portfolio, such as 0.99."
    type: number
    minimum: 0.5
    maximum: 0.999
  frontier_points:
    description: "Portfolios on each frontier."
    type: integer
    minimum: 2
  scenarios:
    description: "Scenarios for the CVaR frontiers, and for each day of the backtest's risk tests."
    type: integer
    minimum: 500
  featured:
    description: "Up to six stocks for each figure's first page. By default the paper's six where present, then the first others."
    type: array
    uniqueItems: true
    items: {type: string, minLength: 1}
    maxItems: 6
  manuscript:
    description: "Whether figures are drawn without titles and footers, for a manuscript: `true` or `false`."
    type: boolean
  events:
    description: "Periods to shade in the wealth figure, each with `name`, `start` and `end`. Those outside the window are not drawn."
    type: array
    items: {type: object, additionalProperties: false, required: [name, start, end], properties: {name: {type: string}, start: {type: string}, end: {type: string}}}
  backtest_window:
    description: "`expanding`, or `rolling` with the length of the first window."
    enum: [expanding, rolling]
  backtest_start_days:
    description: "Returns in the first window; at least 250."
    type: integer
    minimum: 250
  backtest_refit_days:
    description: "Days between refits."
    type: integer
    minimum: 1
  backtest_search_every:
    description: "Every refit starts from the last; one in this many also repeats the full multi-start search."
    type: integer
    minimum: 1
  ewma_decay:
    description: "The EWMA's daily decay, between 0 and 1."
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
  trading_cost:
    description: "The cost of trading, as a fraction of the value traded (0.0005 is 5 basis points)."
    type: number
    minimum: 0
    maximum: 0.1
  risk_groups:
    description: "Lists of tickers whose equal-weight portfolios join the backtest's risk tests, such as `[[GS, JPM, AXP]]`."
    type: array
    items: {type: array, minItems: 1, uniqueItems: true, items: {type: string, minLength: 1}}
  bootstrap_draws:
    description: "Draws for bootstrap intervals and the model confidence set."
    type: integer
    minimum: 50
  bootstrap_block:
    description: "The stationary bootstrap's mean block length in days, and the confidence set's shortest batch; at most half of a group's days is used."
    type: integer
    minimum: 1
