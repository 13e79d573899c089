"""Reading and writing users' files: port lists, distance tables, TSPLIB and routes."""
