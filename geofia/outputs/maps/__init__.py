"""The printed maps and the web map."""
