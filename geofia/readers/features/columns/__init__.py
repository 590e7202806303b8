"""Step 2: cells become our columns, as text, numbers and geometry, checked and in our units."""
