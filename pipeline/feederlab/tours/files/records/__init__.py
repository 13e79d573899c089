"""Files of best known results: tables of lengths, and solutions."""
