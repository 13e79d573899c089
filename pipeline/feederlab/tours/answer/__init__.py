"""The answer of `solve`, in a planner's words."""
