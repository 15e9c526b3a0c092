"""Learn to work the pedals and the wheel, from nothing, with PPO and the default reward."""

import argparse
from pathlib import Path

import gymnasium
import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

from epsilon.learning import save_policy

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--steps", type=int, default=120_000)
parser.add_argument("--out", default="results/ppo.npz")
given = parser.parse_args()
torch.set_num_threads(1)
SUITE, ENVS = Path(__file__).with_name("suite.yaml"), 4
REACH = np.array([1.0, 0.012], np.float32)  # these roads need little of the steering's range


def make():
    env = gymnasium.make(
        "epsilon/Drive-v0", suite=SUITE, observation="vector", road_users=2, ticks_per_step=5
    )
    return gymnasium.wrappers.TransformAction(env, lambda action: REACH * action, env.action_space)


def scaling(factors, offsets=0.0):
    layer = torch.nn.Linear(len(factors), len(factors))
    layer.weight.data[:], layer.bias.data[:] = torch.tensor(np.diag(factors)), torch.tensor(offsets)
    return layer


envs = VecNormalize(make_vec_env(make, ENVS, seed=0), gamma=0.96, clip_obs=np.inf, epsilon=1e-3)
steps = min(256, given.steps // ENVS)
model = PPO(
    "MlpPolicy",
    envs,
    learning_rate=lambda left: 1e-3 * left,
    n_steps=steps,
    batch_size=steps,
    gamma=0.96,
    gae_lambda=0.9,
    seed=0,
    verbose=1,
)
model.learn(given.steps, log_interval=10)

# The stored network must do what the wrappers did: normalise the observation, and scale the action.
spread = np.sqrt(envs.obs_rms.var + envs.epsilon)
actor = model.policy.mlp_extractor.policy_net, model.policy.action_net
network = torch.nn.Sequential(scaling(1.0 / spread, -envs.obs_rms.mean / spread), *actor, scaling(REACH))
save_policy(given.out, network, envs.get_attr("interface")[0])
