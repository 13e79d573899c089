_target_: savings.solve
