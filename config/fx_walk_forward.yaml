# Nine currencies, with the euro as their index:
#   snakemake backtest --cores 8 --configfile config/fx_walk_forward.yaml --config prices=FILE
# FILE has the ECB's fixings as dollars for one unit, on the days on which every series has one.

name: fx-walk-forward
index: EUR
tickers: [JPY, GBP, CHF, AUD, CAD, NOK, ZAR, KRW]
start: 1999-01-04
end: 2026-04-13

backtest_window: rolling
backtest_start_days: 1000
backtest_refit_days: 252
backtest_search_every: 1
