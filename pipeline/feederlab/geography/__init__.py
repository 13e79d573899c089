"""The sphere, sea lanes, and the tracks that tours follow."""
