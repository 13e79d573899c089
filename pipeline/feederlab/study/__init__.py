"""From a config to a plan of trials, through Ray actors, into a Parquet store."""
