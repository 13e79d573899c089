"""What a port list has beside names and positions: cargo, stays and a mark on the hub."""
