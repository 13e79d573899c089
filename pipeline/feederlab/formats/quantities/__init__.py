"""The columns of a port list that hold cargo and hours."""
