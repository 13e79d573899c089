"""Parameter studies and route planning for maritime feeder routing."""
