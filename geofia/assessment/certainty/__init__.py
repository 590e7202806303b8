"""How sure the rating is. Only this package decides what is in doubt or open."""
