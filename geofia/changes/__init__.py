"""What changed between two finished assessments, and why."""
