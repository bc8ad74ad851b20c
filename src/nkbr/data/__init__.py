"""Providers, vintages and the reader for users' files. Knows no model."""
