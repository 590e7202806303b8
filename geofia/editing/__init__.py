"""Changes the user's own files when asked to: the study file and the review table. A run never does."""
