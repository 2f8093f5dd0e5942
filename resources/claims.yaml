# The checkable claims of Jha, Shirvani, Jaffri, Rachev and Fabozzi (2025), arXiv 2505.12198,
# in our words. mhngarch.paper.scorecard computes every verdict.
#
#   artifact            the figure or table that the claim is about. Unless it is table1, the claim
#                       is graded twice: on our estimates, and on the printed ones
#   measure, with       the method of mhngarch.paper.evidence.Evidence that gives the value
#   paper               the printed numbers, or a column of paper_table1.csv
#   tolerance           an item agrees if its gap is at most absolute + relative x |paper|
#   test                for a claim without numbers, what must hold
#   needs               a check that the two sets of numbers mean the same thing
#   unstated            a setting that decides the value and that the paper omits: not comparable
#   reading             a choice made after seeing the numbers. Its settings apply only to the
#                       verdict from the printed table, which is also given without them
#   cause               why it is not reproduced, if it is not: a key of output.labels.CAUSES
#   rebuilt             the parameter of reconstruction.csv that gives its second verdict
#   remark              a method of Evidence that gives one more sentence
#   if_different        background, shown only when our estimates do not reproduce the claim
#   if_printed_differs  the same for the printed estimates

# The paper states neither the horizon nor the risk aversion behind its figures.
settings: {featured: [CVX, CSCO, KO, DOW, GS, HD], gamma: 3, horizon: 252, smile_days: 21}

claims:
  # The paper does not say what is substantial. We knew the losses when we chose 0.1% of wealth a
  # year, which is about the cost of trading the portfolio once.
  - id: tails_cost
    section: Abstract
    artifact: costs
    claim: Ignoring heavy tails costs a substantial share of wealth
    cause: model
    measure: costs_at_least
    with: {ignored: tails, share: 0.001}
    test: &substantial for each pair, the WEL over 252 days is at least 0.1% at a risk aversion of 3
    if_different: &own_losses The paper's own losses, in its Figure 7, are under 0.01%.
  - id: correlation_cost
    section: Abstract
    artifact: costs
    claim: Ignoring that correlations change costs a substantial share of wealth
    cause: model
    measure: costs_at_least
    with: {ignored: changing_variance, share: 0.001}
    test: *substantial
    if_different: *own_losses
  - id: sample_size
    section: "3.1"
    artifact: table1
    claim: The sample has about 1,008 trading days
    measure: trading_days
    paper: 1008
    tolerance: {relative: 0.01}
  - id: mhn_a
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH a
    rebuilt: a
    measure: estimates
    with: {column: mhn_a}
    paper: mhn_a
    tolerance: {absolute: 0.05}
  - id: mhn_mu
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH mu
    rebuilt: mu
    cause: shocks
    measure: estimates
    with: {column: mhn_mu}
    paper: mhn_mu_as_printed
    tolerance: {absolute: 0.00005, relative: 0.25}
    needs: standardised_shocks
    reading: {text: "Table 1's mu mixes units, so 8.66 is read as 8.66e-5 and 0.00013 as itself."}
  - id: mhn_omega
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH omega
    rebuilt: omega
    cause: shocks
    measure: estimates
    with: {column: mhn_omega}
    paper: mhn_omega
    tolerance: {absolute: 0.0000005, relative: 0.25}
    needs: standardised_shocks
  - id: mhn_alpha
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH alpha
    rebuilt: alpha
    cause: shocks
    measure: estimates
    with: {column: mhn_alpha}
    paper: mhn_alpha
    tolerance: {absolute: 0.0000005, relative: 0.25}
    needs: standardised_shocks
  - id: mhn_beta
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH beta
    rebuilt: beta
    cause: search
    measure: estimates
    with: {column: mhn_beta}
    paper: mhn_beta
    tolerance: {absolute: 0.1}
    needs: standardised_shocks
  - id: mhn_theta
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH theta
    rebuilt: theta
    cause: search
    measure: estimates
    with: {column: mhn_theta}
    paper: mhn_theta
    tolerance: {absolute: 0.05, relative: 0.25}
    needs: standardised_shocks
  - id: mhn_lambda
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH lambda
    rebuilt: lam
    cause: lambda
    measure: estimates
    with: {column: mhn_lam}
    paper: mhn_lambda
    tolerance: {absolute: 0.05, relative: 0.25}
    needs: standardised_shocks
    if_different: The printed one is the returns' mean over their variance, cut off at 1 in size.
  - id: mhn_lambda12
    section: "Table 1"
    artifact: table1
    claim: Table 1, MHN-GARCH lambda12
    rebuilt: lam_cross
    cause: search
    measure: estimates
    with: {column: mhn_lam_cross}
    paper: mhn_lambda12
    tolerance: {absolute: 0.05, relative: 0.25}
    needs: standardised_shocks
  - id: baseline_mu
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH mu
    cause: baseline
    measure: estimates
    with: {column: baseline_mu}
    paper: fig_mu
    tolerance: {absolute: 0.00005, relative: 0.25}
  - id: baseline_ar1
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH AR(1)
    cause: baseline
    measure: estimates
    with: {column: baseline_ar}
    paper: fig_ar1
    tolerance: {absolute: 0.1}
    if_different: The AR and MA roots nearly cancel, so the data hardly determine either.
  - id: baseline_ma1
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH MA(1)
    cause: baseline
    measure: estimates
    with: {column: baseline_ma}
    paper: fig_ma1
    tolerance: {absolute: 0.1}
    if_different: The AR and MA roots nearly cancel, so the data hardly determine either.
  - id: baseline_d_mean
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH d(m)
    cause: baseline
    measure: estimates
    with: {column: baseline_d_mean}
    paper: fig_d_mean
    tolerance: {absolute: 0.1}
    if_different: We allow a negative d(m); no printed value is below zero.
  - id: baseline_omega
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH omega
    cause: baseline
    measure: estimates
    with: {column: baseline_omega}
    paper: fig_omega
    tolerance: {absolute: 0.0000005, relative: 0.25}
    needs: figarch_constraints
  - id: baseline_alpha
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH alpha
    cause: baseline
    measure: estimates
    with: {column: baseline_alpha}
    paper: fig_alpha
    tolerance: {absolute: 0.1}
    needs: figarch_constraints
  - id: baseline_beta
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH beta
    cause: baseline
    measure: estimates
    with: {column: baseline_beta}
    paper: fig_beta
    tolerance: {absolute: 0.1}
    needs: figarch_constraints
  - id: baseline_d_vol
    section: "Table 1"
    artifact: table1
    claim: Table 1, ARFIMA-FIGARCH d(v)
    cause: baseline
    measure: estimates
    with: {column: baseline_d_vol}
    paper: fig_d_vol
    tolerance: {absolute: 0.1}
    needs: figarch_constraints
  - id: largest_a
    section: "3.3"
    artifact: table1
    claim: NVDA has the largest a
    measure: extreme_loading
    with: {ticker: NVDA, largest: true}
    test: NVDA ranks first
  - id: smallest_a
    section: "3.3"
    artifact: table1
    claim: KO has the smallest a
    cause: text
    measure: extreme_loading
    with: {ticker: KO, largest: false}
    test: KO ranks last
    if_different: In the paper's own table MRK's is the smallest.
  - id: curvature
    section: "3.3"
    artifact: table1
    claim: Each pair is at a strict local optimum
    measure: hessians_definite
    test: the Hessian is negative definite in the parameters that are off their bounds
  - id: baseline_flatter
    section: "3.3"
    artifact: implied_vol_surface
    claim: The baseline's implied volatility surfaces are flatter
    measure: baseline_is_flatter
    test: for each featured stock, with NIG shocks in both models, its smile spans fewer points from 95% to 105% of the forward, at 21 days
    if_different: Heavy tails bend both models' smiles, and only MHN-GARCH has a leverage effect to tilt them.
  - id: baseline_systemic
    section: "3.3"
    artifact: markowitz
    claim: The baseline understates systemic exposure
    measure: baseline_understates_basket
    with: {below: 0.9}
    test: for equal weights in the stocks, each taken alone, it has under 90% of the realised volatility, and MHN-GARCH does not
    remark: basket_volatilities
  - id: skew
    section: "3.4"
    artifact: implied_vol_surface
    claim: Implied volatility falls as the strike rises
    cause: search
    measure: skew_slopes_down
    with: {days: 21}
    test: for each featured stock, the closed form is higher at 95% than at 105% of spot, at 21 days
    if_different: A negative theta in a stock's own factor can outweigh the index's skew.
  - id: term_structure
    section: "3.4"
    artifact: implied_vol_surface
    claim: Smiles bend more at short maturities
    cause: search
    measure: bend_fades
    with: {short: 21, long: 252}
    test: for each featured stock, the second difference over 95%, 100% and 105% of spot is larger in size at 21 days than at 252
  - id: smirks
    section: "3.4"
    artifact: implied_vol_surface
    claim: KO and DOW have steeper smirks than CSCO and HD
    cause: search
    measure: steeper_smirk
    with: {steep: [KO, DOW], flat: [CSCO, HD], days: 21}
    test: in each of the four comparisons, the fall from 95% to 105% of spot is larger, at 21 days
  - id: convexity
    section: "3.4"
    artifact: implied_vol_surface
    claim: CVX's smile is more curved than CSCO's
    cause: search
    measure: more_convex
    with: {curved: CVX, flat: CSCO, days: 21}
    test: the second difference over 95%, 100% and 105% of spot is larger in size, at 21 days
  - id: omicron
    section: "4.1"
    artifact: wealth
    claim: The optimal strategy cuts risk in the Omicron surge
    cause: model
    measure: leverage_falls
    with: {start: 2021-11-26, end: 2022-01-31, by: 0.1}
    test: &derisking for each pair, gross leverage drops 10% below its average of the 21 days before
    if_different: &no_variance The optimal weights depend on the time left and not on the variance.
    if_printed_differs: *no_variance
  - id: banking
    section: "4.1"
    artifact: wealth
    claim: The optimal strategy cuts risk in the 2023 banking turmoil
    cause: model
    measure: leverage_falls
    with: {start: 2023-03-08, end: 2023-05-01, by: 0.1}
    test: *derisking
    if_different: *no_variance
    if_printed_differs: *no_variance
  - id: wealth
    section: "4.1"
    artifact: wealth
    claim: The optimal strategy ends richer than Merton
    cause: lambda
    measure: ends_richer
    test: for each pair, final in-sample wealth is higher
    remark: whole_portfolio
    if_printed_differs: &less_risk Table 1's lambdas give the optimal rule less leverage than Merton's, and so both less wealth and smaller drawdowns, while ours give most pairs more of each.
    reading: &by_pair
      text: Wealth is compared by pair, as the paper estimates its model, rather than on all assets at once.
  - id: drawdown
    section: "4.1"
    artifact: wealth
    claim: The optimal strategy has smaller drawdowns than Merton
    cause: lambda
    measure: smaller_drawdown
    test: for each pair, the largest in-sample drawdown is smaller
    if_different: *less_risk
    reading: *by_pair
  - id: sharpe_mhn
    section: "4.2"
    artifact: markowitz
    claim: The MHN-GARCH tangency portfolio has a daily Sharpe ratio of 0.175
    cause: lambda
    measure: sharpe
    with: {model: mhn}
    paper: 0.175
    tolerance: {relative: 0.15}
    if_different: &frontier Ours is long-only for the day after the sample; the paper gives no date, and we found no way to take the moments that gives its figure.
    if_printed_differs: &long_run The frontier from Table 1 is at long-run variances, with Gaussian shocks.
  - id: sharpe_baseline
    section: "4.2"
    artifact: markowitz
    claim: The ARFIMA-FIGARCH tangency portfolio has a daily Sharpe ratio of 0.05
    cause: baseline
    measure: sharpe
    with: {model: baseline}
    remark: long_run_sharpe
    paper: 0.05
    tolerance: {relative: 0.15}
    if_different: *frontier
  - id: mean_mhn
    section: "4.2"
    artifact: markowitz
    claim: At 0.75% daily risk the MHN-GARCH frontier earns 0.049%
    cause: lambda
    measure: mean_at_risk
    with: {model: mhn, risk: 0.0075}
    paper: 0.049
    unit: "%"
    tolerance: {relative: 0.15}
    if_different: *frontier
    if_printed_differs: *long_run
  - id: mean_baseline
    section: "4.2"
    artifact: markowitz
    claim: At 0.75% daily risk the ARFIMA-FIGARCH frontier earns 0.044%
    cause: baseline
    measure: mean_at_risk
    with: {model: baseline, risk: 0.0075}
    paper: 0.044
    unit: "%"
    tolerance: {relative: 0.15}
    if_different: *frontier
  - id: dominance
    section: "4.2"
    artifact: markowitz
    claim: The MHN-GARCH frontier lies above the ARFIMA-FIGARCH one
    cause: baseline
    measure: frontier_is_higher
    test: its mean is higher at 20 risk levels that both frontiers reach
    if_different: Each frontier reflects its own model's beliefs, so neither order would show a better model.
  - id: wel_sign
    section: "4.3"
    artifact: wel
    claim: The optimal strategy beats Merton for every featured stock and gamma
    measure: wel_is_positive
    test: WEL against the sample Merton weights is above zero for gamma = 1 to 6, as it must be when the model is taken as true
  - id: wel_falls
    section: "4.3"
    artifact: wel
    claim: The size of the WEL falls as gamma rises
    measure: wel_direction
    with: {sign: -1}
    test: for each featured stock, it falls at every step from gamma = 1 to 6
  - id: wel_rises
    section: "4.3"
    artifact: wel
    claim: The size of the WEL rises with gamma
    cause: text
    measure: wel_direction
    with: {sign: 1}
    test: for each featured stock, it rises at every step from gamma = 1 to 6
    if_different: &both The paper states both directions.
    if_printed_differs: *both
  - id: wel_cvx
    section: "4.3"
    artifact: wel
    claim: Size of CVX's WEL, from gamma = 1 to 6
    cause: unstated
    measure: wel_range
    with: {ticker: CVX}
    paper: [0.0091, 0.0062]
    unit: "%"
    tolerance: {relative: 0.25}
    unstated: &horizon WEL grows with the horizon, which the paper does not state; ours is over 252 days.
  - id: wel_hd
    section: "4.3"
    artifact: wel
    claim: Size of HD's WEL, from gamma = 1 to 6
    cause: unstated
    measure: wel_range
    with: {ticker: HD}
    paper: [0.0088, 0.0052]
    unit: "%"
    tolerance: {relative: 0.25}
    unstated: *horizon
  - id: wel_gs
    section: "4.3"
    artifact: wel
    claim: Size of GS's WEL, from gamma = 1 to 6
    cause: unstated
    measure: wel_range
    with: {ticker: GS}
    paper: [0.0046, 0.0022]
    unit: "%"
    tolerance: {relative: 0.25}
    unstated: *horizon
  - id: wel_ko
    section: "4.3"
    artifact: wel
    claim: Size of KO's WEL, from gamma = 1 to 6
    cause: unstated
    measure: wel_range
    with: {ticker: KO}
    paper: [0.0045, 0.0021]
    unit: "%"
    tolerance: {relative: 0.25}
    unstated: *horizon
  - id: wel_csco
    section: "4.3"
    artifact: wel
    claim: Size of CSCO's WEL, from gamma = 1 to 6
    cause: unstated
    measure: wel_range
    with: {ticker: CSCO}
    paper: [0.0022, 0.0010]
    unit: "%"
    tolerance: {relative: 0.25}
    unstated: *horizon
  - id: wel_dow
    section: "4.3"
    artifact: wel
    claim: Size of DOW's WEL, from gamma = 1 to 6
    cause: unstated
    measure: wel_range
    with: {ticker: DOW}
    paper: [0.0020, 0.0011]
    unit: "%"
    tolerance: {relative: 0.25}
    unstated: *horizon
  - id: a_ko_index
    section: "4.4"
    artifact: sensitivity_a
    claim: Index weight in the KO pair, a from half to twice its estimate
    cause: lambda
    measure: weights
    with: {ticker: KO, leg: index, parameter: a, values: [0.5, 2]}
    paper: [18, -3]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: &lambda A stock's weight is about (lambda + 1/2) / gamma, so it inherits the gap between our lambda and the printed one, which is cut off at 1 in size.
    if_printed_differs: &a_index The index's weight is its own exposure less a times the stock's weight, so it is a straight line in a, and falls only if the stock is held long.
    reading: &gamma_six
      text: The paper's sensitivities are read as drawn at a risk aversion of 6, and Figure 8 as sweeping each stock from half to twice its a, though it states neither.
      settings: {gamma: 6}
  - id: a_ko_stock
    section: "4.4"
    artifact: sensitivity_a
    claim: Stock weight in the KO pair, a from half to twice its estimate
    cause: model
    measure: weights
    with: {ticker: KO, leg: stock, parameter: a, values: [0.5, 2]}
    paper: [25, 72]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: &a_stock In the model a stock's weight does not depend on a, whatever the estimates.
    reading: *gamma_six
  - id: a_cvx_index
    section: "4.4"
    artifact: sensitivity_a
    claim: Index weight in the CVX pair, a from half to twice its estimate
    cause: lambda
    measure: weights
    with: {ticker: CVX, leg: index, parameter: a, values: [0.5, 2]}
    paper: [14, -17]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: *a_index
    reading: *gamma_six
  - id: a_cvx_stock
    section: "4.4"
    artifact: sensitivity_a
    claim: Stock weight in the CVX pair, a from half to twice its estimate
    cause: model
    measure: weights
    with: {ticker: CVX, leg: stock, parameter: a, values: [0.5, 2]}
    paper: [24, 75]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: *a_stock
    reading: *gamma_six
  - id: a_dow_index
    section: "4.4"
    artifact: sensitivity_a
    claim: Index weight in the DOW pair, a from half to twice its estimate
    cause: lambda
    measure: weights
    with: {ticker: DOW, leg: index, parameter: a, values: [0.5, 2]}
    paper: [27, 27]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: *a_index
    reading: *gamma_six
  - id: a_dow_stock
    section: "4.4"
    artifact: sensitivity_a
    claim: Stock weight in the DOW pair, a from half to twice its estimate
    cause: lambda
    measure: weights
    with: {ticker: DOW, leg: stock, parameter: a, values: [0.5, 2]}
    paper: [-4, -4]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: *a_stock
    reading: *gamma_six
  - id: rho_cvx_index
    section: "4.4"
    artifact: sensitivity_rho
    claim: Index weight in the CVX pair, rho from 0.1 to 0.8
    cause: lambda
    measure: weights
    with: {ticker: CVX, leg: index, parameter: rho, values: [0.1, 0.8]}
    paper: [14, 14]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: &same_lambda Table 1 gives the index and this stock the same lambda, so at the printed a the index's weight must be 1 - a times the stock's, which the paper's weights are not.
    reading: *gamma_six
  - id: rho_cvx_stock
    section: "4.4"
    artifact: sensitivity_rho
    claim: Stock weight in the CVX pair, rho from 0.1 to 0.8
    cause: lambda
    measure: weights
    with: {ticker: CVX, leg: stock, parameter: rho, values: [0.1, 0.8]}
    paper: [25, 25]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    reading: *gamma_six
  - id: gamma_cvx_index
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Index weight in the CVX pair, gamma from 1 to 6
    cause: lambda
    measure: weights
    with: {ticker: CVX, leg: index, parameter: gamma, values: [1, 6]}
    paper: [22, 3]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: *same_lambda
    reading: &gamma_axis
      text: The paper's gamma axis, labelled 1 to 6, is read as a risk aversion that falls from 7 to 2, which is a utility exponent from -6 to -1.
      settings: {gamma_axis: {1: 7, 6: 2}}
  - id: gamma_cvx_stock
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Stock weight in the CVX pair, gamma from 1 to 6
    cause: lambda
    measure: weights
    with: {ticker: CVX, leg: stock, parameter: gamma, values: [1, 6]}
    paper: [25, 45]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: Table 1 gives CVX and GS the same lambda, and so the same weight, yet the paper reports 45% for one and 75% for the other.
    reading: *gamma_axis
  - id: gamma_gs_index
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Index weight in the GS pair, gamma from 1 to 6
    cause: lambda
    measure: weights
    with: {ticker: GS, leg: index, parameter: gamma, values: [1, 6]}
    paper: [22, -4]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    if_printed_differs: *same_lambda
    reading: *gamma_axis
  - id: gamma_gs_stock
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Stock weight in the GS pair, gamma from 1 to 6
    cause: lambda
    measure: weights
    with: {ticker: GS, leg: stock, parameter: gamma, values: [1, 6]}
    paper: [21, 75]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    reading: *gamma_axis
  - id: gamma_dow_index
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Index weight in the DOW pair, gamma from 1 to 6
    cause: lambda
    measure: weights
    with: {ticker: DOW, leg: index, parameter: gamma, values: [1, 6]}
    paper: [26, 85]
    unit: "%"
    tolerance: {absolute: 5}
    if_different: *lambda
    reading: *gamma_axis
  - id: a_stock_direction
    section: "4.4"
    artifact: sensitivity_a
    claim: Stock weights rise with a
    cause: model
    measure: weight_direction
    with: {leg: stock, parameter: a, values: [0.5, 2], sign: 1}
    test: for each featured stock, the weight rises as a goes from half to twice its estimate
    if_different: *a_stock
    if_printed_differs: *a_stock
    reading: *gamma_six
  - id: a_index_direction
    section: "4.4"
    artifact: sensitivity_a
    claim: Index weights fall with a
    cause: lambda
    measure: weight_direction
    with: {leg: index, parameter: a, values: [0.5, 2], sign: -1}
    test: for each featured stock, the weight falls as a goes from half to twice its estimate
    if_different: *a_index
    if_printed_differs: *a_index
    reading: *gamma_six
  - id: gamma_stock_direction
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Stock weights rise with gamma
    cause: model
    measure: weight_direction
    with: {leg: stock, parameter: gamma, values: [1, 6], sign: 1}
    test: for each featured stock, the weight rises as gamma goes from 1 to 6
    if_different: &shrink Both weights shrink towards zero as risk aversion rises, roughly as 1 / gamma.
    if_printed_differs: &enlarge A falling risk aversion enlarges both weights, so a long position rises and only a short one falls.
    reading: *gamma_axis
  - id: gamma_index_direction
    section: "4.4"
    artifact: sensitivity_gamma
    claim: Index weights fall with gamma
    cause: model
    measure: weight_direction
    with: {leg: index, parameter: gamma, values: [1, 6], sign: -1}
    test: for each featured stock, the weight falls as gamma goes from 1 to 6
    if_different: *shrink
    if_printed_differs: *enlarge
    reading: *gamma_axis
  - id: rho_flat
    section: "4.4"
    artifact: sensitivity_rho
    claim: Weights hardly move with rho
    cause: search
    measure: weights_are_flat
    with: {tickers: [CVX, CSCO, KO, HD], values: [0.1, 0.4, 0.8], within: 5}
    test: for CVX, CSCO, KO and HD, both weights stay within 5 points for rho from 0.1 to 0.8
    if_different: Our theta is far from 0, so rho, which rescales the stock's own variance, moves the hedging demand.
    reading: *gamma_six
  - id: rho_level
    section: "4.4"
    artifact: sensitivity_rho
    claim: The correlation with the index is about 0.83 for CVX and HD
    cause: text
    measure: correlation
    with: {tickers: [CVX, HD]}
    paper: [0.83, 0.83]
    tolerance: {absolute: 0.05}
    if_different: Ours is the model's long-run correlation.
  - id: market_smiles
    section: "5"
    artifact: implied_vol_surface
    claim: The model's smiles match the market's
    cause: model
    measure: matches_quotes
    with: {within: 0.01}
    test: for each option chain, prices from returns alone are within 1 volatility point
    if_different: Options carry a premium for variance that returns do not show.
  - id: rmss
    section: "Appendix"
    artifact: sensitivity_rmss
    claim: Weights are least sensitive to rho
    measure: least_sensitive
    with: {parameter: rho, steps: {a: 0.5, rho: 0.1, gamma: 1}}
    test: rho has the smallest RMSS over all pairs
