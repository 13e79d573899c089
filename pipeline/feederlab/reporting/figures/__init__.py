"""The report's figures. Each takes finished tables and returns a Matplotlib figure."""
