# The keys that a study of any kind of problem has. feederlab.yaml builds on this file.
defaults:
  - _self_
  - ray: local
  - tracking: mlflow

# What is compared
baseline: null          # the arm that the others are compared with; else the study's, at first its first arm
margin: null            # a score within this many percent of 0 counts as the same; else the study's, or 0.05 on files and 0.5 on generated instances
seed: 0                 # decides the instance and the random streams
race: false             # true makes the seeds a budget: each arm of a configuration stops at its verdict
budget: null            # for `tune`: how many runs it may take
time_limit: null        # seconds a run, for best, pyvrp, hgs, lkh, generators and programs; for milp it is else 60
best_known: null        # a table with the columns instance and length; else the records beside the files
best_known_column: null # the column of a table of records that has them, if several could
published: null         # a table of others' results, with a column for each solver, for a suite's table

# How it runs, and where it goes
out: null               # the study's folder; else runs/<study>, or runs/<ports file>
report: true            # false skips report.html
run_timeout: null       # seconds after which any one run is ended, as a failure
keep_files: false       # true keeps the input and output of all runs of programs, not only of failed ones
