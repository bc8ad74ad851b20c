"""A solved model's likelihoods: from moments, by the Kalman filter, and by particles."""
