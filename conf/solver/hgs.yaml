# HGS-CVRP. It also obeys time_limit.
hgs_iterations: null        # hgs: after so many without a gain it ends, or with a time_limit starts anew; else its own 20,000
