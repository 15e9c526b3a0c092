"""Other people's scenarios and recordings. They give roads and actors to the one director."""
