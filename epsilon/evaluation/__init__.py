"""The episode loop, its recording and metrics, suites, the result store and the report."""
