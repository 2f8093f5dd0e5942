# Eight coins, seven days a week, with bitcoin as their index:
#   snakemake backtest --cores 8 --configfile config/crypto_walk_forward.yaml --config prices=FILE
# FILE has closes in dollars, on the days on which every series has one.

name: crypto-walk-forward
index: BTC
tickers: [ETH, XRP, DOGE, ADA, BNB, XLM, XMR]
start: 2017-11-09
end: 2022-02-14
days_per_year: 365

backtest_window: rolling
backtest_start_days: 1000
backtest_refit_days: 252
backtest_search_every: 1
