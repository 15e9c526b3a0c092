"""Clone a planner: teach a small network the waypoints that it planned."""

import argparse

import torch
from torch import nn

from epsilon.learning import demonstrations, save_policy

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("results", help="a folder of episodes")
parser.add_argument("--epochs", type=int, default=60)
parser.add_argument("--out", default="results/clone.npz")
given = parser.parse_args()
torch.manual_seed(0)
torch.set_num_threads(1)

data = demonstrations(given.results, observation="vector", action="waypoints", road_users=4, ticks_per_step=4)
observations, waypoints = data[:]
network = nn.Sequential(
    nn.Linear(observations.shape[1], 256), nn.ReLU(), nn.Linear(256, 256), nn.ReLU(), nn.Linear(256, 12)
)
spread = waypoints.flatten(1).std(0) + 0.1  # m; a metre to the side matters more than a metre ahead
shown = torch.ones(observations.shape[1])
shown[1:4] = 0.0  # shown its own acceleration, steering and yaw rate, a clone learns just to keep them up
batches = torch.utils.data.DataLoader(data, batch_size=256, shuffle=True)
optimiser = torch.optim.AdamW(network.parameters())
schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, given.epochs * len(batches))
for epoch in range(given.epochs):
    for seen, planned in batches:
        loss = nn.functional.l1_loss(network(seen * shown), planned.flatten(1) / spread)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    print(f"epoch {epoch + 1}: loss {loss.item():.4f}")

network[0].weight.data *= shown
network[-1].weight.data *= spread[:, None]  # from now on it answers in metres
network[-1].bias.data *= spread
save_policy(given.out, network, data.interface)
