"""Finds, sets up and runs the `geofia` command, in a process and an environment of its own."""
