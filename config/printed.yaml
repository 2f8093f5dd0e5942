# What follows from the paper's printed Table 1 alone, for its 30 stocks: option surfaces,
# allocations, sensitivities and the WEL. It needs no prices and no network.

name: printed
source: printed
featured: [CVX, CSCO, KO, DOW, GS, HD]

# The paper states no rate and no risk aversion. These were found after seeing its numbers.
rate: 0.01
gamma: 6
gammas: [1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7]
# The NIG's shape is not printed, so nothing is simulated.
wel_paths: 0
