"""The outlook: the gap, the neutral rate, expectations, and where inflation and Selic go."""
