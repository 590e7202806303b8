"""What addresses, lots and land use say of each outline: a module reads each, and `gather` joins them."""
