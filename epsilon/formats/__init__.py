"""Other people's scenarios and recordings. Each gives a road and a script to the one director."""
