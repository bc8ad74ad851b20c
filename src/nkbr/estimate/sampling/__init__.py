"""Priors, posteriors and their samplers."""
