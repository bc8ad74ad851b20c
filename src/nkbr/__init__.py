"""New-Keynesian studies of Brazil, from data to report."""

__version__ = "0.1.0"
