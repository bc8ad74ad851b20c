# See docs/studies/open_economy.md. {smoke, default, paper} gives a value for each effort.
design:
  paper: {start: 1999Q1, end: 2007Q4}
  full_from: 1999Q3  # the first quarter of inflation targeting
  fill: {us_cpi: 1}  # October 2025 was never published
  specs:
    fiml: {model: open_economy, fixed: {rho_risk: 0}}
    fiml_persistent_risk: {model: open_economy, likelihood: kalman, profiled: []}
    fiml_realised:  # the thesis's method, in its units and without sign restrictions
      model: open_economy
      likelihood: realised
      units: thesis
      fixed: {rho_risk: 0}
      guesses: {lambda: 2.5, phi: 0.001, alpha: 0.0001, gamma: 50}
      bounds:
        delta: [-10, 10]
        lambda: [-1000, 1000]
        mu: [-10, 10]
        rho: [-10, 10]
        beta: [-100, 100]
        gamma: [-10000, 10000]
    closed_fiml: {model: closed_economy}  # on the same dates, for comparison
    fiml_persistent_policy:  # the premium persists too; the conclusions rest on this one
      model: open_economy_persistent
      likelihood: kalman
      profiled: []
      restarts:  # near a narrow peak that random starts seldom reach
        - {delta: 0.99, lambda: 0.05, mu: 0.62, phi: 0, alpha: 0.00001, rho: 0.85, beta: 6,
           gamma: 0.1, rho_risk: 0.99, rho_mp: 0.98, e_as.stderr: 3, e_is.stderr: 1.5,
           e_mp.stderr: 0.07, e_risk.stderr: 1.2, e_star.stderr: 3}
    fiml_persistent_policy_before_2011: {like: fiml_persistent_policy, samples: [full], seeds: 1, end: 2010Q4}
    fiml_persistent_policy_from_2011: {like: fiml_persistent_policy, samples: [full], seeds: 1, start: 2011Q1}
    fiml_persistent_policy_before_2016: {like: fiml_persistent_policy, samples: [full], seeds: 1, end: 2015Q4}
    fiml_persistent_policy_from_2016: {like: fiml_persistent_policy, samples: [full], seeds: 1, start: 2016Q1}
    fiml_persistent_policy_pandemic:
      like: fiml_persistent_policy
      samples: [full]
      seeds: 1
      free: {scale_as: [2, 1, 100], scale_is: [5, 1, 100], scale_mp: [2, 1, 100]}
      scaled:
        quarters: [2020Q2, 2020Q3, 2020Q4]
        factors: {e_as: scale_as, e_is: scale_is, e_mp: scale_mp}
    closed_fiml_persistent_policy: {model: closed_economy_persistent, likelihood: kalman, profiled: [], seeds: 1}
search:
  seeds: {smoke: 2, default: 3, paper: 5}
  starts: {smoke: 4, default: 20, paper: 100}
bootstrap:
  specs: [fiml, fiml_persistent_risk, fiml_realised]
  replications: {smoke: 10, default: 100, paper: 1000}
  starts: {smoke: 0, default: 1, paper: 6}
sets:
  specs:
    fiml_persistent_policy:
      quantities: [beta, alpha]
      draws: {smoke: 10, default: 240, paper: 1000}
      checks: {smoke: 10, default: 220, paper: 1000}
      local: true  # the likelihood has narrow peaks
    closed_fiml_persistent_policy:
      quantities: [beta]
      draws: {smoke: 10, default: 120, paper: 1000}
      checks: {smoke: 10, default: 80, paper: 1000}
  grids:
    beta: [0, 0.5, 1, 1.5, 2.5, 5, 10, 25, 100]
    alpha: [-0.1, -0.03, -0.01, -0.003, 0, 0.003, 0.01, 0.03, 0.1]
