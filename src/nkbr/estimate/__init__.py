"""Likelihoods, search, bootstrap, GMM, robust sets and MCMC. Knows no study."""
