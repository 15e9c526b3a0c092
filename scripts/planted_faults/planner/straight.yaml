# Drives straight on, and has no fault unless one is set.
_target_: planted.StraightDriver
