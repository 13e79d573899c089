"""Everything that knows of MLflow. It runs in a process of its own, off the actors' path."""
