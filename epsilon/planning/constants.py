"""The time grid of a plan, and two thresholds that every stage shares."""

STEP = 0.2  # s
LAYER_STEPS = 5  # a layer of the tree lasts 1 s
DEPTH = 5
STEPS = DEPTH * LAYER_STEPS

STANDING = 0.3  # m/s; slower than this counts as standing still
PARALLEL = 0.7  # cosine of the greatest angle at which two cars still go the same way
