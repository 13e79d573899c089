"""Starting or joining Ray, and its pool of actors. Ray is imported here alone."""
