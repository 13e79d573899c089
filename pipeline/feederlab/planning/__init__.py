"""One route for a planner: solving, judging and saving it. It needs neither Ray nor MLflow."""
