"""Each study joins data, a model and an estimator."""
