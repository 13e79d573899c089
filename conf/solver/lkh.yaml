# LKH-3. It also obeys time_limit.
lkh_trials: null            # lkh: its trials; else it ends at time_limit, or without one after a trial for each node
