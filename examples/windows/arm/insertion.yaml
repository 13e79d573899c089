_target_: insertion.solve
