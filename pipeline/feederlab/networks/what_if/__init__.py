"""What a study of networks answers: the best network in each scenario, and the safest of all."""
