"""Networks of weekly services: what one costs, and the search for a better one."""
