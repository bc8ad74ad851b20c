"""Which parameters and calibrations the study reports on."""

FOCUS = ["omega_f", "gamma"]  # the Phillips curve's parameters
TABULATED = ["us", "brazil"]  # the calibrations of the thesis's tables
JUDGED = "brazil"  # the one that its conclusions are about
