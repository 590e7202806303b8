"""A folder an output, on one legend and one wording. Nothing here computes a result."""
