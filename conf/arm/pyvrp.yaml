# PyVRP's iterated local search. It needs the extra: pip install ".[pyvrp]"
solver: pyvrp
