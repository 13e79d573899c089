# feederlab's own heuristic. It also obeys time_limit.
search_iterations: 20000    # steps of ruin and recreate; null leaves the end to time_limit
repair_iterations: null     # further steps, to find a route at a tight limit if those find none
