"""Everyone but the ego: drivers, pedestrians, lights and the right of way."""
