"""The three-equation closed economy."""
