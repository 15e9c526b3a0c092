import torch


class Pooling(torch.nn.Module):
    """It takes the arrays, and is no `Sequential`."""

    def __init__(self):
        super().__init__()
        self.user, self.head = torch.nn.Linear(13, 4), torch.nn.Linear(16, 2)

    def forward(self, seen):
        users = (self.user(seen["road_users"]) * seen["mask"][..., None]).amax(dim=1)
        return 0.1 * self.head(torch.cat((seen["ego"], users), dim=1))
