# See docs/studies/phillips_curve.md. {smoke, default, paper} gives a value for each effort.
design:
  paper: {start: 2002-03, end: 2015-12}
  full_from: 1999-07  # the first month of inflation targeting
  hac_lags: 4
  instruments:  # numbers of lags
    X1: {pi: 1, mc: 3}
    X2: {pi: 1, mc: 3, h: 2}
    X3: {pi: 1, mc: 3, pc: 2}
    X4: {pi: 1, mc: 3, wi: 2}
    X5: {pi: 4, mc: 4, h: 4, pc: 3, wi: 3}
    X6: {pi: 4, mc: 4, h: 4, wi: 3}
  families:  # each gives the specs FAMILY_SET
    rational_mean: {expectations: rational, sets: [X1, X2, X3, X4, X5]}
    survey_mean: {expectations: survey, sets: [X1, X2, X3, X4, X5, X6]}
    rational_linear: {expectations: rational, trend: linear, sets: [X1, X2, X3, X4, X5]}
    survey_linear: {expectations: survey, trend: linear, sets: [X1, X2, X3, X4, X5, X6]}
    rational_hp: {expectations: rational, trend: hp, sets: [X1, X2, X3, X4, X5]}
    survey_hp: {expectations: survey, trend: hp, sets: [X1, X2, X3, X4, X5, X6]}
    survey_commodities_usd1: {expectations: survey, prices: commodities_usd, sets: [X3, X5]}
    survey_commodities_usd3: {expectations: survey, prices: commodities_usd, months: 3, sets: [X3, X5]}
    survey_commodities_usd6: {expectations: survey, prices: commodities_usd, months: 6, sets: [X3, X5]}
    survey_oil1: {expectations: survey, prices: oil, sets: [X3, X5]}
    survey_oil3: {expectations: survey, prices: oil, months: 3, sets: [X3, X5]}
    survey_oil6: {expectations: survey, prices: oil, months: 6, sets: [X3, X5]}
    survey_ic_br3: {expectations: survey, months: 3, sets: [X3, X5]}  # the paper's footnote 12
    survey_ic_br6: {expectations: survey, months: 6, sets: [X3, X5]}
corrected:  # cutoffs simulated across the grid, for every spec
  replications: {smoke: 2, default: 50, paper: 250}  # at each of 221 points
size:  # of the paper's chi-square test, at one point
  families: [rational_mean, survey_mean]
  replications: {smoke: 20, default: 500, paper: 5000}
