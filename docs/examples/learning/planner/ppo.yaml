_target_: epsilon.learning.PolicyPlanner
weights: results/ppo.npz
