# See docs/studies/term_structure.md. {smoke, default, paper} gives a value for each effort.
design:
  paper: {start: 1996Q1, end: 2010Q4}
  full_from: 1999Q3  # the first quarter of inflation targeting
  specs:
    gmm_industrial_production: {method: gmm, output: industrial_production}
    gmm_gdp: {method: gmm, output: gdp}
    # Ten years are quoted without gaps only from 2012: too few quarters for 45 moments.
    gmm_ten_year: {method: gmm, output: industrial_production, ten_year: true, samples: [paper]}
    fiml_industrial_production: {method: fiml, output: industrial_production}
    fiml_gdp: {method: fiml, output: gdp}
islands: {smoke: 2, default: 36, paper: 150}  # populations in each global search
bootstrap:
  specs: [gmm_industrial_production]
  replications: {smoke: 3, default: 39, paper: 499}
  islands: {smoke: 1, default: 2, paper: 2}
