# The linear time-varying MPC.
_target_: epsilon.control.MpcTracker
