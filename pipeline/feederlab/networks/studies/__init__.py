"""Networks in a study: its keys, its cases, and what it stores of a run."""
