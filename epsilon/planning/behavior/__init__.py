"""The behaviour layer: which policy to follow, judged by playing each one out among the other cars."""
