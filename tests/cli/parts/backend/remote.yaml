_target_: doubles.Remote
