"""The rules of the road, each a function that finds the ego's infractions in a stored episode."""
