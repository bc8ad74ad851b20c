# See docs/studies/implicit_target.md. {smoke, default, paper} gives a value for each effort.
design:
  paper:
    ibc_br: {start: 2004-01, end: 2014-05}
    industrial_production: {start: 2000-01, end: 2014-05}
  full_from: 2000-01
  anchored_from: 2004-01  # 2003's target was revised twice, so it gives the model no start
  pandemic: {start: 2020-03, end: 2020-12}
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
    kalman_anchored:  # conclusions come from this one
      model: anchored
      monthly: true
      samples: {smoke: [full], default: [paper, full], paper: [paper, full]}
    kalman_anchored_slow_neutral:  # the neutral rate's monthly change has an sd of 0.15 points
      model: anchored
      monthly: true
      samples: &both_at_most_effort {smoke: [], default: [], paper: [paper, full]}
      fixed: {sd_neutral: 0.15}
    kalman_anchored_exact_focus:  # the survey's errors do not persist
      {model: anchored, monthly: true, samples: *both_at_most_effort, fixed: {rho_m: 0}}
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
    kalman_ibc_br_ar1:  # the target reverts to a mean, first_target
      samples: {smoke: [], default: [paper], paper: [paper, full]}
      priors: {rho_star: [beta, 0.95, 0.03], first_target: [normal, 4.5, 2]}
    kalman_ibc_br_low: {samples: *at_most_effort, fixed: *low}
    kalman_ibc_br_high: {samples: *at_most_effort, fixed: *high}
    kalman_ibc_br_monthly:  # beta and delta are the paper's quarterly values, per month
      monthly: true
      samples: *both_at_most_effort
      fixed: {beta: 0.99632, delta: 0.005025}
    # The target's monthly change then has a standard deviation of 0.03 and 0.12 points.
    kalman_ibc_br_stiff:
      samples: *both_at_most_effort
      fixed: {sd_star: 0.000025}
    kalman_ibc_br_slow:
      samples: {smoke: [paper], default: [], paper: [paper, full]}
      fixed: {sd_star: 0.0001}
target_sd: 1  # points
filter:
  proposal: smoothing
  particles: {smoke: 64, default: 256, paper: 64}  # the shorter the chains, the more an outlier costs
search:
  starts: {smoke: 0, default: 5, paper: 24}
  guesses:  # the posterior can have a peak for a restless target, and another for a still one
    smoke: []
    default: &regimes
      - {sd_star: 0.0008, sd_r: 0.0001, rho_pi: 3}
      - {sd_star: 0.00001}
    paper: *regimes
  points: {smoke: 20, default: 120, paper: 200}
sampler:
  chains: {smoke: 2, default: 4, paper: 4}
  particles: {smoke: 12, default: 40, paper: 250}  # of each tempered run
  first_order:
    burn: 0
    keep: {smoke: 48, default: 640, paper: 8000}
  second_order:
    burn: {smoke: 10, default: 40, paper: 20000}
    keep: {smoke: 40, default: 2000, paper: 50000}
    steps: {smoke: 2, default: 5, paper: 3}
  weighted: true  # false is the paper's random-walk Metropolis, which needs many more steps
  paths: {smoke: 10, default: 200, paper: 600}
coverage: {smoke: 2, default: 40, paper: 500}  # fresh samples
