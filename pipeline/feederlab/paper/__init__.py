"""The 2022 paper's claims, tables and control, as a chapter of the report on tours."""
