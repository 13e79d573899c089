"""A suite's figures, its table, and the records that it beats."""
