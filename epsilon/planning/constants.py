"""The time grid of a plan, and what every stage shares."""

import numpy as np

STEP = 0.2  # s
STEPS = 25  # of a decision
COARSE_STEP = 0.625  # s; a rollout goes on in these, to see an overtake or a turn through
HORIZON = STEPS + 8  # steps of the longest rollout
DURATIONS = np.where(np.arange(HORIZON) < STEPS, STEP, COARSE_STEP)  # (HORIZON,) s
TIMES = np.concatenate(([0.0], np.cumsum(DURATIONS)))  # (HORIZON + 1,) s from now

STANDING = 0.3  # m/s; slower than this counts as standing still
PARALLEL = 0.7  # cosine of the greatest angle at which two cars still go the same way
NOBODY = -1  # in place of a road user's row
LONGEST_PAUSE = 2.0  # s between observations; after more, or a step back in time, a planner starts afresh
