"""Who is at each place and on each road, how sure that is, and why. It never looks at a flood."""
