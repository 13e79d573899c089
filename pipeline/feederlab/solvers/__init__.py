"""The genetic algorithm and its yardsticks. Nothing here knows of studies."""
