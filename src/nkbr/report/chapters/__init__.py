"""One module per study, each with TITLE, QUESTION, PAPER, EXHIBITS and write()."""
