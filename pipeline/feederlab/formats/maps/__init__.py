"""GeoJSON, KML, GPX and JSON records, each as the grid of a port list."""
