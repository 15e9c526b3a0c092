"""An observation, arranged along the ego's lane for the two layers."""
