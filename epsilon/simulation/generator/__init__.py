"""`scenario=generated`: another situation for every seed, composed of a road, complications and traffic."""
