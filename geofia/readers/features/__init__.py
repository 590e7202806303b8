"""Layers and tables. A file is opened, then its columns typed, then joined."""
