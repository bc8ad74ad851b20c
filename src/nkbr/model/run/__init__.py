"""Follow a model file from the top, as Dynare runs it, to the values at one command."""
