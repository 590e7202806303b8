"""Step 3: typed rows are joined, a survey to its places and counts to their roads."""
