# See docs/studies/term_structure.md. {smoke, default, paper} gives a value for each effort.
design:
  paper: {start: 1996Q1, end: 2010Q4}
  full_from: 1999Q3  # the first quarter of inflation targeting
  pandemic: {start: 2020Q1, end: 2020Q4}  # Bayesian fits leave out its output; null keeps it
  specs:
    # The conclusions rest on these two. On the paper's sample, runs of the first often disagree.
    bayes_gdp: {method: bayes, output: gdp, samples: [full]}
    bayes_gdp_persistent: {method: bayes, output: gdp, persistent: true}
    # The paper's own. The chapter's figures show the first of them that ran.
    gmm_industrial_production: {method: gmm, output: industrial_production}
    gmm_gdp: {method: gmm, output: gdp}
    # Ten years are quoted without gaps only from 2012: too few quarters for 45 moments.
    gmm_ten_year: {method: gmm, output: industrial_production, ten_year: true, samples: [paper]}
    fiml_industrial_production: {method: fiml, output: industrial_production}
    fiml_gdp: {method: fiml, output: gdp}
islands: {smoke: 2, default: 36, paper: 150}  # populations in each global search
bootstrap:
  specs: [gmm_industrial_production]
  replications: {smoke: 3, default: 19, paper: 499}
  islands: {smoke: 1, default: 1, paper: 2}
sampler:  # tempered SMC, for the Bayesian specs
  starts: {smoke: 4, default: 128, paper: 300}  # as few as 8% of the climbs reach the best peak
  runs: {smoke: 2, default: 4, paper: 8}  # independent, and a job each
  particles: {smoke: 16, default: 128, paper: 500}
  rounds: {smoke: 1, default: 3, paper: 4}
coverage:  # of the credible intervals, on fresh samples
  samples: {smoke: [full], default: [full], paper: [full, paper]}
  replications: {smoke: 2, default: 40, paper: 500}
  draws: {smoke: 10, default: 120, paper: 300}  # kept on each, after half as many of burn-in
