"""The yield curve in a New-Keynesian model."""
