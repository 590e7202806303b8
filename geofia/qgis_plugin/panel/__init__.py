"""The panel: a page for each step of the job."""
