# Each window is run under each variant. All three levels take any key of config/README.md.
out: results/grid
shared:
  tickers: [CVX, KO, MSFT]
windows:
  early: {start: "2015-01-01", end: "2018-12-31"}
  late: {start: "2019-01-01", end: "2022-12-28"}
variants:
  base: {}
  cautious: {gamma: 6}
  no_interest: {rate: 0}
