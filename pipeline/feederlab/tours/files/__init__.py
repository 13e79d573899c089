"""Reading a file as the ports of a problem, and writing routes."""
