"""A case as a workbook or a folder of tables, or as LINERLIB has it, and services as CSV."""
