"""Seasonal adjustment, detrending, aggregation and the yield curve. Knows no provider."""
