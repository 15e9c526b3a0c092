"""The belief over which centre line each other car is pursuing (the paper's sections V-C and VII-C)."""
