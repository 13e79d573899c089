# The paper's integer program on HiGHS. It gives a lower bound where it runs out of time.
solver: milp
