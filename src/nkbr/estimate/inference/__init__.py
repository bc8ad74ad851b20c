"""What follows from an estimate: intervals, tests, responses and forecasts."""
