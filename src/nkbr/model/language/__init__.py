"""Reads a Dynare model file into a description. Nothing in it is ever executed."""
