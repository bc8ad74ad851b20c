"""First- and second-order solutions, and what follows from them."""
