"""The review table: the engineer's decisions, which win over all else. A run reads it and never writes it."""
