"""What a study keeps beside its runs: study.yaml, and the copies of users' solvers."""
