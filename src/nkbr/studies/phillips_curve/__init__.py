"""Identification-robust inference on the Phillips curve."""
