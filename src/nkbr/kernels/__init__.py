"""Compiling, caching, vectors and small matrices. Knows no economics."""
