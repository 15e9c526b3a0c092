"""What a storyboard acts on: roads, entities, positions, routes, trajectories and signals."""
