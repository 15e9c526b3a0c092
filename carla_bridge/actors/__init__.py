"""Our actors on the server: how each kind is spawned, moved and read."""
