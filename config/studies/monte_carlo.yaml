# See docs/studies/monte_carlo.md. {smoke, default, paper} gives a value for each effort.
design:
  calibrations:  # changes to models/monte_carlo.mod
    us: {}
    brazil: {gamma: 0.09, beta_f: 0.4, beta_r: 0.06, gamma_pi: 2.0, gamma_y: 0.9}
    brazil_persistent:
      {gamma: 0.09, beta_f: 0.4, beta_r: 0.06, gamma_pi: 2.0, gamma_y: 0.9, rho_r: 0.955}
  periods: 500
  lengths: [40, 80, 200]
  starts: 3
replications: {smoke: 5, default: 100, paper: 1000}
