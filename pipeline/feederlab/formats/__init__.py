"""Reading and writing users' files: port lists, distance tables, maps and workbooks."""
