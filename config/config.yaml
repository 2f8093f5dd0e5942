# Every setting, with its default. As it stands, this runs the bundled sample.
# README.md in this folder explains each key.

name: null
out: null
seed: 2025
archive_prices: false

# Prices
source: sample
prices: []
extra_prices: []
yahoo_symbols: {}
index: null
tickers: []
exclude: []
start: null
end: null
date_order: auto
decimal: auto
encoding: null
price_column: null

# Model
rate: 0.03
days_per_year: 252
max_persistence: auto
forecast_variance: ngarch
robust: true
earnings: null
historical_window: 20
diagnostic_lags: 10

# Your own model, beside ours
variance: null
shocks: null
fixed: {}

# Options
moneyness: [0.8, 0.82, 0.84, 0.86, 0.88, 0.9, 0.92, 0.94, 0.96, 0.98, 1.0,
            1.02, 1.04, 1.06, 1.08, 1.1, 1.12, 1.14, 1.16, 1.18, 1.2]
maturities: [5, 10, 21, 42, 63, 84, 105, 126, 147, 168, 210, 252]
dividend_yields: {}
dividends: []

# Option quotes
quotes: []
quote_date: null
quote_ticker: null
quote_columns: {}
exchange: auto

# Allocation
gamma: 3
gammas: [1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6]
horizon: 252
wealth_paths: 2000
wel_paths: 10000
sensitivity_a: [0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 1.7, 1.9, 2.1, 2.3, 2.5]
sensitivity_rho: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
step_a: 0.5
step_rho: 0.1
step_gamma: 1

# Tomorrow's portfolio
shorts: false
max_leverage: 1
max_weight: null
fully_invested: false
bounds: {}
trading_costs: {}
expected_returns: {}
holdings: {}
positions: null
position_columns: {}
skip_unvalued: false
converted: false
holding_days: 21
var_level: 0.99

# Frontiers
frontier_points: 25
scenarios: 10000

# Figures
featured: []
manuscript: false
events:
  - {name: Omicron surge, start: 2021-11-26, end: 2022-01-31}
  - {name: Banking turmoil, start: 2023-03-08, end: 2023-05-01}

# Backtest
backtest_window: expanding
backtest_start_days: 500
backtest_refit_days: 63
backtest_search_every: 4
ewma_decay: 0.94
trading_cost: 0.0005
risk_groups: []
bootstrap_draws: 1000
bootstrap_block: 20
