"""A user's own table of distances."""
