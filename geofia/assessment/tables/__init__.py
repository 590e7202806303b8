"""A judged study as the tables and figures of its `Assessment`."""
