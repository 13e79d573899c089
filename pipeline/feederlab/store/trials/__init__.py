"""The runs of a study, as Parquet files: their columns, and reading and writing them."""
