# See docs/studies/outlook.md. {smoke, default, paper} gives a value for each effort.
scenarios:  # a change here needs no new estimation
  rule: {}  # Selic follows the estimated rule
  constant_selic: {selic: hold}
  # Give quarterly means. Quarters in between are interpolated; after the last, the model takes over.
  # fast_cuts: {selic: {2027Q1: 11, 2027Q4: 9}, announced: true}
  # weak_real: {brl_usd: {2027Q1: 6.2, 2027Q4: 6.2}}
design:
  start: 2003Q4
  horizon: 12  # quarters after the running one
  targets:  # the National Monetary Council's decisions; each holds until one for a later year
    - {since: 2003, target: 4, tolerance: 2.5, announced: 2002-06}
    - {since: 2004, target: 3.75, tolerance: 2.5, announced: 2002-06}
    - {since: 2004, target: 5.5, tolerance: 2.5, announced: 2003-06}
    - {since: 2005, target: 4.5, tolerance: 2.5, announced: 2003-06}
    - {since: 2006, target: 4.5, tolerance: 2, announced: 2004-06}
    - {since: 2017, target: 4.5, tolerance: 1.5, announced: 2015-06}
    - {since: 2019, target: 4.25, tolerance: 1.5, announced: 2017-06}
    - {since: 2020, target: 4, tolerance: 1.5, announced: 2017-06}
    - {since: 2021, target: 3.75, tolerance: 1.5, announced: 2018-06}
    - {since: 2022, target: 3.5, tolerance: 1.5, announced: 2019-06}
    - {since: 2023, target: 3.25, tolerance: 1.5, announced: 2020-06}
    - {since: 2024, target: 3, tolerance: 1.5, announced: 2021-06}
  crises:  # the crisis shock acts in these quarters only
    - {start: 2008Q4, end: 2009Q4}
    - {start: 2020Q1, end: 2020Q4}
  turbulence:  # shocks to prices, potential output and unemployment may be larger in these
    - {start: 2020Q1, end: 2022Q4}
sampler:
  starts: {smoke: 0, default: 1, paper: 10}
  chains:
    baseline: {smoke: 2, default: 4, paper: 4}
    others: {smoke: 2, default: 2, paper: 4}
  burn: {smoke: 5, default: 60, paper: 500}  # of each chain
  keep: {smoke: 20, default: 600, paper: 10000}  # of all chains together
  retries: {smoke: 0, default: 2, paper: 1}
paths:
  central: {smoke: 5, default: 300, paper: 2000}  # parameter draws behind the central values
  draws: {smoke: 5, default: 80, paper: 1000}  # and behind each measurement's bands
  each: {smoke: 8, default: 15, paper: 15}
backtest:
  first: 2011Q4
  chosen_until: 2018Q4  # the model's form was chosen on origins up to this one
  step: {smoke: 14, default: 1, paper: 1}
  refit: {smoke: 4, default: 4, paper: 1}
  paths:
    draws: {smoke: 1, default: 5, paper: 100}
    each: {smoke: 20, default: 100, paper: 20}
coverage:
  replications: {smoke: 2, default: 16, paper: 400}
  paths:
    draws: {smoke: 1, default: 8, paper: 39}
    each: {smoke: 10, default: 5, paper: 10}
