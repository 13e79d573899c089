# feederlab's own heuristic. It also obeys time_limit.
search_iterations: 20000    # best: its steps of ruin and recreate; null leaves the end to time_limit
repair_iterations: null     # best: further steps, to find a route at a tight limit if those find none
