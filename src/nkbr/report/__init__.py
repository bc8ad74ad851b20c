"""Tables, figures and the page. Reads results only."""
