"""The paper's genetic algorithm: a plain reference and the Numba kernel that equals it."""
