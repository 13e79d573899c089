"""Text files and workbooks as grids of cells, and what their headings and numbers mean."""
