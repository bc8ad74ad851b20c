# See docs/studies/implicit_target.md. {smoke, default, paper} gives a value for each effort.
design:
  paper:
    ibc_br: {start: 2004-01, end: 2014-05}
    industrial_production: {start: 2000-01, end: 2014-05}
  full_from: 2000-01
  announced:  # [target, tolerance] from each year on; a vintage's inflation_target comes first
    1999: [8, 2]
    2000: [6, 2]
    2001: [4, 2]
    2002: [3.5, 2]
    2003: [4, 2.5]
    2004: [5.5, 2.5]
    2005: [4.5, 2.5]
    2006: [4.5, 2]
    2017: [4.5, 1.5]
    2019: [4.25, 1.5]
    2020: [4, 1.5]
    2021: [3.75, 1.5]
    2022: [3.5, 1.5]
    2023: [3.25, 1.5]
    2024: [3, 1.5]
  specs:
    particle_ibc_br:
      order: 2
      samples: {smoke: [paper], default: [paper], paper: [paper, full]}
    particle_industrial_production:
      order: 2
      output: industrial_production
      samples: &at_most_effort {smoke: [], default: [], paper: [paper]}
    particle_ibc_br_low:
      order: 2
      samples: *at_most_effort
      fixed: &low {b: 0.64, beta: 0.979, alpha: 0.348, delta: 0.010}
    particle_ibc_br_high:
      order: 2
      samples: *at_most_effort
      fixed: &high {b: 0.84, beta: 0.999, alpha: 0.548, delta: 0.020}
    particle_industrial_production_low:
      {order: 2, output: industrial_production, samples: *at_most_effort, fixed: *low}
    particle_industrial_production_high:
      {order: 2, output: industrial_production, samples: *at_most_effort, fixed: *high}
    kalman_ibc_br: {}
    kalman_industrial_production:
      output: industrial_production
      samples: {smoke: [], default: [paper], paper: [paper, full]}
    kalman_ibc_br_low: {samples: *at_most_effort, fixed: *low}
    kalman_ibc_br_high: {samples: *at_most_effort, fixed: *high}
    kalman_ibc_br_monthly:  # beta and delta are the paper's quarterly values, per month
      monthly: true
      samples: {smoke: [], default: [full], paper: [paper, full]}
      fixed: {beta: 0.99632, delta: 0.005025}
    # The target's monthly change then has a standard deviation of 0.03 and 0.12 points.
    kalman_ibc_br_stiff:
      samples: {smoke: [], default: [], paper: [paper, full]}
      fixed: {sd_star: 0.000025}
    kalman_ibc_br_slow:
      samples: {smoke: [paper], default: [paper], paper: [paper, full]}
      fixed: {sd_star: 0.0001}
target_sd: 1  # points
filter: {proposal: smoothing, particles: 64}
search:
  starts: {smoke: 0, default: 2, paper: 10}
  guesses:  # the posterior can have a peak for a restless target, and another for a still one
    smoke: []
    default: &regimes
      - {sd_star: 0.0008, sd_r: 0.0001, rho_pi: 3}
      - {sd_star: 0.00001}
    paper: *regimes
  points: {smoke: 20, default: 200, paper: 200}
sampler:
  chains: {smoke: 2, default: 4, paper: 4}
  first_order:
    burn: {smoke: 100, default: 4000, paper: 20000}
    keep: {smoke: 300, default: 24000, paper: 50000}
  second_order:
    burn: {smoke: 20, default: 400, paper: 20000}
    keep: {smoke: 60, default: 2400, paper: 50000}
    steps: {smoke: 2, default: 12, paper: 2}
  paths: {smoke: 10, default: 200, paper: 600}
