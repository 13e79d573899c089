"""The field's own files: TSPLIB and VRPLIB instances, and suites of them."""
