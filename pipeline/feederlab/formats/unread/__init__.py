"""What a file holds that was not read: naming it, and telling what it might be."""
