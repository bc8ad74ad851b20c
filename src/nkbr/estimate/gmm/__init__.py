"""Instrumental variables for one linear equation."""
