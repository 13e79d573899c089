"""A priced network as an object, as text, as a map and as a page."""
