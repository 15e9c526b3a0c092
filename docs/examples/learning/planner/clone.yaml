_target_: epsilon.learning.PolicyPlanner
weights: results/clone.npz
