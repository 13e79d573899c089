"""The field's own files: TSPLIB and VRPLIB instances, their records, and suites of them."""
