"""The inflation target that the central bank really pursued."""
