# Keeps its lane, and follows the car ahead with IDM.
_target_: lane_follower.LaneFollower
headway: 1.5
