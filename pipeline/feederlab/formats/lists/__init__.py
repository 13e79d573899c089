"""Port lists: finding their header and their columns, and reading their rows."""
