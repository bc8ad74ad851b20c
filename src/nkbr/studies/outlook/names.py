"""The names and levels that the outlook's jobs and its chapter share."""

BASELINE, SAMPLE, RULE = "baseline", "full", "rule"
LEVEL = 0.9  # of every band
SLOW = 0.15  # points a quarter: the neutral rate's standard deviation in a check of its level
# Each spec measures the gap in its own way, and leaves out some of the model's observed variables.
UNOBSERVED = {BASELINE: [], "gdp_growth": ["cycle"], "hp_cycle": ["dy"]}
STATES = ["gap", "neutral_rate", "anchor", "potential_growth"]
FORECASTS = ["ipca_4q", "selic", "gap", "gdp_4q"]
