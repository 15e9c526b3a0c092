"""How the others would drive without the ego, and the formulas of driving that the planners share."""
