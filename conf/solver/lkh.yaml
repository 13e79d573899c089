# LKH-3. It also obeys time_limit.
lkh_trials: null            # null leaves the end to time_limit, or without one is its own choice, a trial for each node
