"""The solvers, each a module or a folder behind `interface.Solver`. None knows of studies."""
