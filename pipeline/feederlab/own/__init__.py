"""A problem of the user's own, as a kind of problem: two functions, and what they need."""
