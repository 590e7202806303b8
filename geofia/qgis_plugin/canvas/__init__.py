"""The plugin's part of the map: the results' layers, and the place under review."""
