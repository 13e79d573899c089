"""The headings of columns that hold cargo and hours, with their units."""
