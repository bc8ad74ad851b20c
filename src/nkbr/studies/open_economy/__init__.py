"""The economy with an exchange rate."""
