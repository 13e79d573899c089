# HGS-CVRP. It also obeys time_limit.
hgs_iterations: null        # without improvement, till it ends, or with a time_limit starts anew; null is its own 20,000
