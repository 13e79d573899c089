_target_: with_pyvrp.solve
