# Limited range, occlusion, noise and latency, through a tracker.
_target_: epsilon.perception.NoisyPerception
