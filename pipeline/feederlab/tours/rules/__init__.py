"""What a route must keep to. Each limit has a file with all that there is to say of it."""
