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
    fiml_persistent_policy:  # the conclusions rest on this one
      model: closed_economy_persistent
      likelihood: kalman
      profiled: [beta]
    fiml_persistent_policy_before_2011: {like: fiml_persistent_policy, samples: [full], end: 2010Q4}
    fiml_persistent_policy_from_2011: {like: fiml_persistent_policy, samples: [full], start: 2011Q1}
    fiml_persistent_policy_before_2016: {like: fiml_persistent_policy, samples: [full], end: 2015Q4}
    fiml_persistent_policy_from_2016: {like: fiml_persistent_policy, samples: [full], start: 2016Q1}
    fiml_persistent_policy_pandemic:
      like: fiml_persistent_policy
      samples: [full]
      free: {scale_as: [2, 1, 100], scale_is: [5, 1, 100], scale_mp: [2, 1, 100]}
      scaled:
        quarters: [2020Q2, 2020Q3, 2020Q4]
        factors: {e_as: scale_as, e_is: scale_is, e_mp: scale_mp}
    fiml_persistent_policy_gdp: {like: fiml_persistent_policy, samples: [full], output: gdp}
    fiml_persistent_policy_ibc_br: {like: fiml_persistent_policy, samples: [full], output: ibc_br}
    fiml_persistent_policy_linear: {like: fiml_persistent_policy, samples: [full], trend: linear}
    fiml_persistent_policy_quadratic: {like: fiml_persistent_policy, samples: [full], trend: quadratic}
    fiml_persistent_policy_hp_one_sided: {like: fiml_persistent_policy, samples: [full], trend: hp_one_sided}
    fiml_persistent_policy_hamilton: {like: fiml_persistent_policy, samples: [full], trend: hamilton}
search:
  seeds: 1
  starts: {smoke: 10, default: 30, paper: 200}
bootstrap:
  specs: [fiml, fiml_realised]
  replications: {smoke: 20, default: 500, paper: 1000}
  starts: 2
sets:
  specs:
    fiml_persistent_policy:
      quantities: [beta, short_run, rho, rho_mp, delta]
      draws: {smoke: 20, default: 250, paper: 2000}
      checks: {smoke: 20, default: 220, paper: 2000}
    fiml_persistent_policy_before_2011: &variant
      quantities: [beta]
      draws: {smoke: 10, default: 120, paper: 1000}
      checks: {smoke: 10, default: 80, paper: 1000}
    fiml_persistent_policy_from_2011: *variant
    fiml_persistent_policy_before_2016: *variant
    fiml_persistent_policy_from_2016: *variant
    fiml_persistent_policy_pandemic: *variant
  grids:
    beta: [0, 0.25, 0.5, 1, 1.5, 2.5, 4, 7, 12, 25, 100]
    short_run: [0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.1, 1.5, 2]
    rho: [0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.999]
    rho_mp: [0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.999]
    delta: [0.2, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9, 1]
real_time:
  quarters: 32  # the length of the thesis's sample
  step: {smoke: 16, default: 1, paper: 1}
  starts: {smoke: 4, default: 16, paper: 60}
