# Keeps its lane, and follows the car ahead.
_target_: lane_follower.LaneFollower
headway: 1.5
