"""PDM-Closed (Dauner, Hallgarten, Geiger and Chitta, CoRL 2023), the winner of the 2023 nuPlan challenge."""
