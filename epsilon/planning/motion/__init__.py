"""The motion layer (the paper's section VI): from a decision to a smooth trajectory."""
