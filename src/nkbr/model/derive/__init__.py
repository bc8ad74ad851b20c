"""A model's derivatives, as tapes that one compiled loop evaluates."""
