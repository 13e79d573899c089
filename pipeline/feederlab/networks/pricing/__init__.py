"""What a network costs and carries in a week, and which limits it breaks."""
