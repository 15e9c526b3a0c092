"""A part of the loop, such as the planner or the backend, as its Hydra group describes it."""

import dataclasses
import inspect
import pkgutil
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents import from_data, suggest, to_data

# Parameters that come from the episode, never from the configuration.
SUPPLIED = ("seed", "lanes", "watched", "recorded_drive")
SUPPLIED_TO_DRIVERS = ("road", "traffic")


@dataclass(frozen=True)
class Part:
    name: str  # the group's option
    target: str  # the import path of a class or function
    settings: Any  # the dataclass that its parameter `settings` takes; without one, a dict of its arguments

    @classmethod
    def of(cls, group: str, name: str, values: Mapping[str, Any]) -> "Part":
        """Checks `values` against the target's signature."""
        values = dict(values)
        target = values.pop("_target_", None)
        if not isinstance(target, str):
            raise InputError(f"{group}={name}: its file needs a `_target_`, such as my_module.MyClass")
        try:
            parameters = inspect.signature(_locate(target), eval_str=True).parameters
        except (ImportError, AttributeError, NameError, SyntaxError, TypeError, ValueError) as error:
            cause = f"cannot load {target} ({error}); is it installed, or on PYTHONPATH?"
            raise InputError(f"{group}={name}: {cause}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{group}={name}: importing {target} raised {error!r}") from None
        layout = _settings_layout(parameters)
        if layout is None:
            return cls(name, target, _arguments(group, values, parameters))
        return cls(name, target, from_data(_over_defaults(layout, values), layout, group))

    def build(self, **supplied: Any) -> Any:
        """A new instance. It gets those of `supplied` that its signature names."""
        wanted = {key: value for key, value in supplied.items() if self.takes(key)}
        own = self.settings if isinstance(self.settings, dict) else {"settings": self.settings}
        return _locate(self.target)(**own, **wanted)

    def takes(self, parameter: str) -> bool:
        return parameter in inspect.signature(_locate(self.target)).parameters

    def own_parameters(self, group: str) -> dict[str, inspect.Parameter]:
        """Those that are its settings, if it takes no dataclass."""
        return _own(group, inspect.signature(_locate(self.target), eval_str=True).parameters)

    def with_settings(self, **changes: Any) -> "Part":
        if isinstance(self.settings, dict):
            return dataclasses.replace(self, settings=self.settings | changes)
        return dataclasses.replace(self, settings=dataclasses.replace(self.settings, **changes))

    def as_data(self) -> dict[str, Any]:
        """Without the target, so that stored results never say what code to run."""
        return {"name": self.name, "settings": to_data(self.settings)}


def _locate(target: str) -> Callable[..., Any]:
    module, _, name = target.rpartition(".")
    factory: Callable[..., Any] = pkgutil.resolve_name(f"{module}:{name}")
    return factory


def _settings_layout(parameters: Mapping[str, inspect.Parameter]) -> type | None:
    hint = parameters["settings"].annotation if "settings" in parameters else None
    options = (hint, *typing.get_args(hint))
    return next(
        (option for option in options if isinstance(option, type) and dataclasses.is_dataclass(option)), None
    )


def _over_defaults(defaults: Any, values: dict[str, Any]) -> dict[str, Any]:
    """Where one key of a nested dataclass is given, its other keys keep the values of the field's default."""
    merged = dict(values)
    for field in dataclasses.fields(defaults):
        default = getattr(defaults, field.name, None)
        if default is None and callable(field.default_factory):
            default = field.default_factory()
        if dataclasses.is_dataclass(default) and isinstance(values.get(field.name), dict):
            merged[field.name] = to_data(default) | _over_defaults(default, values[field.name])
    return merged


def _own(group: str, parameters: Mapping[str, inspect.Parameter]) -> dict[str, inspect.Parameter]:
    return {
        key: parameter
        for key, parameter in parameters.items()
        if key not in SUPPLIED + SUPPLIED_TO_DRIVERS * (group == "drivers")
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }


def _arguments(
    group: str, values: dict[str, Any], parameters: Mapping[str, inspect.Parameter]
) -> dict[str, Any]:
    named = _own(group, parameters)
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values())
    for key in values:
        if key not in named and not takes_any:
            raise InputError(f"{group}: unknown key {key!r}; {suggest(key, named)}")
    for key, parameter in named.items():
        if key not in values and parameter.default is parameter.empty:
            raise InputError(f"{group}: the key {key!r} is missing")
        if key in values and parameter.annotation in (float, int, bool, str):
            values[key] = from_data(values[key], parameter.annotation, f"{group}.{key}")
    return values
