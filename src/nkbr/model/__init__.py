"""The .mod reader, derivatives, solvers and responses. Knows no data."""
