"""Read the tables that providers' sites and spreadsheets save."""
