_target_: doubles.Cruiser
