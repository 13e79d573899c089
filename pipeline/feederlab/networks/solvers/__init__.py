"""The built-in arms of a study of networks."""
