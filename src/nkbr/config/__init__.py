"""The schema of every configuration file. Imports nothing heavy: the Snakefile loads it."""
