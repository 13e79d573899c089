"""Logging a study to MLflow, from a process of its own. MLflow is imported here alone."""
