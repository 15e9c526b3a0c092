_target_: doubles.Standing
