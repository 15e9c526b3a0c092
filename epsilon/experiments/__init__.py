"""Many episodes: configurations, sweeps, suites, workers, the store and the speed benchmark."""
