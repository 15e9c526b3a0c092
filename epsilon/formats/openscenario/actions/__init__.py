"""The actions, and the tasks that carry them out."""
