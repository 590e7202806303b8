"""Files become runs, terrain and features, in metres, with a CRS."""
