# The paper's 31 series and window. Other settings come from config.yaml.
# Prices are downloaded from Yahoo unless you add `--config prices=FILE`.

name: paper
source: yahoo
yahoo_symbols: {DJI: ^DJI}
index: DJI
tickers: [MMM, AXP, AMGN, AAPL, BA, CAT, CVX, CSCO, KO, DOW, GS, HD, HON, IBM, INTC,
          JNJ, JPM, MCD, MRK, MSFT, NKE, NVDA, PG, CRM, TRV, UNH, VZ, V, WBA, WMT]
start: 2020-11-23
end: 2024-11-18
featured: [CVX, CSCO, KO, DOW, GS, HD]

# The paper states no risk-free rate; this is our assumption. The authors evidently used 1%.
rate: 0.03
# The plain maximum of the likelihood, as in the paper.
max_persistence: 1
