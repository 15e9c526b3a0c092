"""A trained policy as a file of plain arrays, and as a planner that any run can name."""

import dataclasses
import math
import os
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from epsilon.core.errors import InputError
from epsilon.core.observation import Observation
from epsilon.core.plan import Plan
from epsilon.documents.paths import typed_path
from epsilon.learning.actions import ACTIONS
from epsilon.learning.encoder import Vector
from epsilon.learning.interface import Interface, Observer
from epsilon.planning.intention.weights import Format, Weights, read_weights, write_weights
from epsilon.simulation.ground_truth import TICK

if TYPE_CHECKING:
    import torch

POLICY = Format("epsilon-policy", 1, "save_policy", 2**32)
ACTIVATIONS: Mapping[str, Callable[[NDArray[Any]], NDArray[Any]]] = {  # by the names of torch's modules
    "ReLU": lambda values: np.maximum(values, 0.0),
    "Tanh": np.tanh,
}

Network = Callable[[Vector], NDArray[Any]]


def save_policy(file: str | os.PathLike[str], network: "torch.nn.Module", interface: Interface) -> None:
    """The network maps a batch of the interface's observations to its actions, or to a score for each.

    One that is a `Sequential` of `Linear`, `ReLU` and `Tanh` is stored whole, and takes the vector. Of any
    other only the state is stored, and the planner's setting `network` must name its class.
    """
    from torch import nn

    def leaves(module: nn.Module, prefix: str) -> Iterator[tuple[str, type]]:
        if type(module) is not nn.Sequential:
            yield prefix, type(module)
        for name, child in module._modules.items() if type(module) is nn.Sequential else ():
            yield from leaves(child, f"{prefix}{name}.") if child is not None else ()

    if not isinstance(network, nn.Module) or not isinstance(interface, Interface):
        raise InputError(
            "save_policy takes a torch module, and the `interface` of an environment or a data set"
        )
    if interface.observation == "full":
        raise InputError("a policy that takes the full observation is a planner of its own, with `plan`")
    layers = list(leaves(network, ""))
    is_plain = all(kind in (nn.Linear, nn.ReLU, nn.Tanh) for _, kind in layers)
    state = {name: tensor.detach().cpu() for name, tensor in network.state_dict().items()}
    arrays = {
        f"state.{name}": (each if each.dtype.itemsize > 2 else each.float()).numpy()
        for name, each in state.items()
    }
    if broken := [name for name, array in arrays.items() if not np.isfinite(array).all()]:
        raise InputError(f"the network's {broken[0].removeprefix('state.')} is not finite")
    about = {
        "interface": dataclasses.asdict(interface),
        "layers": [(prefix, kind.__name__) for prefix, kind in layers] if is_plain else None,
    }
    weights = Weights(arrays, about)
    if is_plain:
        _check(_plain_network(weights), interface, "the network")
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    write_weights(Path(file), weights, POLICY)


@dataclass(frozen=True)
class PolicySettings:
    weights: str  # the file that `save_policy` wrote
    network: str | None = None  # a class, such as my_module.MyNetwork, that is built with no arguments


class PolicyPlanner:
    """Drives as the policy did in the environment: with the same observations, actions and steps."""

    def __init__(self, settings: PolicySettings) -> None:
        file = typed_path(settings.weights)
        weights = read_weights(file, POLICY)
        try:
            interface, layers = Interface(**weights.about["interface"]), weights.about["layers"]
        except (KeyError, TypeError, InputError) as error:
            raise InputError(f"{file} is damaged: {error}") from None
        self._observer = Observer(interface)
        if settings.network is not None:
            self._network = _torch_network(settings.network, weights, self._observer)
        elif layers is None:
            raise InputError(f"{file} holds the state of a network only; name its class with `network:`")
        else:
            self._network = _plain_network(weights)
        _check(self._network, interface, str(file))
        self._actions, self._picks = ACTIONS[interface.action](), interface.action == "semantic"
        self._step, self._due = interface.ticks_per_step * TICK, -math.inf

    def plan(self, observation: Observation) -> Plan:
        if not self._due - self._step <= observation.time < self._due:
            self._due = observation.time + self._step - 0.5 * TICK
            output = self._network(self._observer.encoder.vector(observation))
            picked = output.argmax() if self._picks and np.isfinite(output).all() else output
            self._actions.take(picked, observation)
        return self._actions.plan(observation)


def _plain_network(weights: Weights) -> Network:
    """In numpy, so that no worker loads torch."""

    def run(values: NDArray[Any]) -> NDArray[Any]:
        for prefix, kind in weights.about["layers"]:
            if kind == "Linear":
                values = weights.arrays[f"state.{prefix}weight"] @ values + weights.arrays.get(
                    f"state.{prefix}bias", 0.0
                )
            else:
                values = ACTIVATIONS[kind](values)
        return values

    return run


def _torch_network(name: str, weights: Weights, observer: Observer) -> Network:
    """The class is named by the planner's settings, never by the weights."""
    import torch

    try:
        build = pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"network: cannot load {name} ({error}); is it installed, or on PYTHONPATH?"
        ) from None
    if not (isinstance(build, type) and issubclass(build, torch.nn.Module)):
        raise InputError(f"network: {name} is no subclass of torch.nn.Module")
    module = build().eval()
    try:
        module.load_state_dict(
            {key.removeprefix("state."): torch.tensor(each) for key, each in weights.arrays.items()}
        )
    except RuntimeError as error:
        raise InputError(f"the weights do not fit {name}: {' '.join(str(error).split())}") from None

    def run(vector: Vector) -> NDArray[Any]:
        with torch.inference_mode():
            return np.asarray(module(observer.shaped(torch.from_numpy(vector)[None]))[0])

    return run


def _check(network: Network, interface: Interface, name: str) -> None:
    """Try it once, so that a misfit shows before any episode."""
    space, inputs = ACTIONS[interface.action].space(), len(Observer(interface).encoder)
    try:
        outputs = network(np.zeros(inputs, np.float32)).size
    except (KeyError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name} does not take the observation of {inputs} numbers: {error}") from None
    if outputs != spaces.flatdim(space):
        raise InputError(
            f"{name} gives {outputs} numbers, and action={interface.action!r} takes {spaces.flatdim(space)}"
        )
