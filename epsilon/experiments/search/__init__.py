"""The search for failures: the space, the margins that guide it, fairness, shrinking, and tuning."""
