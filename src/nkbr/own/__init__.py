"""Users' own models: set-up, results and their page."""
