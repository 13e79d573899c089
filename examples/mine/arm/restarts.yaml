_target_: restarts.solve
