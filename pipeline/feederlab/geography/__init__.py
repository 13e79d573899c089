"""The sphere, the shorelines, ways by sea, and the tracks that tours follow."""
