# See docs/studies/open_economy.md. {smoke, default, paper} gives a value for each effort.
design:
  paper: {start: 1999Q1, end: 2007Q4}
  full_from: 1999Q3  # the first quarter of inflation targeting
  fill: {us_cpi: 1}  # October 2025 was never published
  specs:
    fiml: {model: open_economy, fixed: {rho_risk: 0}}
    fiml_persistent_risk: {model: open_economy, likelihood: kalman}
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
search:
  seeds: {smoke: 2, default: 5, paper: 5}
  starts: {smoke: 6, default: 30, paper: 100}
bootstrap:
  specs: [fiml, fiml_persistent_risk, fiml_realised]
  replications: {smoke: 10, default: 100, paper: 1000}
  starts: {smoke: 1, default: 6, paper: 6}
