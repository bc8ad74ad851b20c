# See docs/studies/closed_economy.md. {smoke, default, paper} gives a value for each effort.
design:
  paper: {start: 1999Q3, end: 2007Q2}
  full_from: 1999Q3  # the first quarter of inflation targeting
  specs:
    fiml: {model: closed_economy}
    fiml_realised:  # the thesis's method, in its units and without sign restrictions
      model: closed_economy
      likelihood: realised
      units: thesis
      guesses: {lambda: 2.5, phi: 0.001, gamma: 50}  # the model file's, in these units
      bounds:
        delta: [-10, 10]
        lambda: [-1000, 1000]
        mu: [-10, 10]
        phi: [-10, 10]
        rho: [-10, 10]
        beta: [-100, 100]
        gamma: [-10000, 10000]
    fiml_gdp: {model: closed_economy, samples: [full], output: gdp}
    fiml_ibc_br: {model: closed_economy, samples: [full], output: ibc_br}
    fiml_linear: {model: closed_economy, samples: [full], trend: linear}
    fiml_quadratic: {model: closed_economy, samples: [full], trend: quadratic}
    fiml_hp_one_sided: {model: closed_economy, samples: [full], trend: hp_one_sided}
    fiml_hamilton: {model: closed_economy, samples: [full], trend: hamilton}
    fiml_no_pandemic: {model: closed_economy, samples: [full], exclude: [2020Q2, 2020Q3]}
search:
  seeds: 1
  starts: {smoke: 10, default: 60, paper: 200}
bootstrap:
  specs: [fiml, fiml_realised]
  replications: {smoke: 20, default: 1000, paper: 1000}
  starts: 2
real_time:
  quarters: 32  # the length of the thesis's sample
  step: {smoke: 16, default: 1, paper: 1}
  starts: {smoke: 4, default: 16, paper: 60}
