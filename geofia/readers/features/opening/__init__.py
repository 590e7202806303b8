"""Step 1: a file becomes cells, as they were typed, and the geometry of a layer. No value is judged here."""
