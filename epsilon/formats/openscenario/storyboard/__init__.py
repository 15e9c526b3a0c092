"""The storyboard: its conditions, its triggers and its state machine."""
