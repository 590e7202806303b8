"""What is suspect in a study: each check stops the run or gives a warning."""
