# What follows from the paper's printed Table 1 alone, for its 30 stocks: option surfaces,
# allocations, sensitivities and the WEL. It needs no prices and no network.

name: printed
source: printed
featured: [CVX, CSCO, KO, DOW, GS, HD]

# The paper states no risk-free rate; this is our assumption.
rate: 0.03
# It states no risk aversion either. These readings were chosen after seeing its numbers.
gamma: 6
gammas: [1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7]
# The NIG's shape is not printed, so nothing is simulated.
wel_paths: 0
