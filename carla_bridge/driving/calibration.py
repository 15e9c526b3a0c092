"""A blueprint's measured response, and where it is kept."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import yaml

from carla_bridge.driving.pedals import TYPICAL_PEDALS, PedalMap
from carla_bridge.driving.steering import GAIN_RANGE
from epsilon.cache import cache_folder
from epsilon.core.errors import InputError
from epsilon.documents import Quantity, fold, read_document, replacing, to_data
from epsilon.documents.paths import typed_path


@dataclass(frozen=True, kw_only=True)
class Calibration:
    format_version: int = 1
    blueprint: str
    server: str  # such as "CARLA 0.9.16" or "stand-in 0.9.16"
    steering_gain: Annotated[float, Quantity("", *GAIN_RANGE)]  # curvature asked for, over that driven
    pedal_map: PedalMap

    @property
    def label(self) -> str:
        """Tells calibrations apart in the results."""
        if self is TYPICAL:
            return "none"
        return hashlib.sha256(repr(self).encode()).hexdigest()[:12]

    def write(self, path: Path) -> None:
        with replacing(path) as stream:
            stream.write(yaml.safe_dump(to_data(self), sort_keys=False, default_flow_style=None).encode())


TYPICAL = Calibration(blueprint="any", server="any", steering_gain=1.0, pedal_map=TYPICAL_PEDALS)


def stored_path(blueprint: str, server: str) -> Path:
    """One file for each server version, so that a stand-in's figures never drive a real car."""
    return cache_folder("calibrations") / (re.sub(r"[^\w.]", "_", fold(f"{blueprint} {server}")) + ".yaml")


def find_calibration(choice: str, blueprint: str, server: str) -> Calibration:
    """`choice` is the setting `calibration`."""
    if fold(choice) == "none":
        return TYPICAL
    if fold(choice) == "stored":
        path = stored_path(blueprint, server)
        try:
            return read_document(path, Calibration) if path.exists() else TYPICAL
        except InputError as error:
            raise InputError(f"{error}; run `epsilon calibrate` again, or delete that file") from None
    calibration = read_document(typed_path(choice), Calibration)
    if fold(calibration.blueprint) != fold(blueprint):
        raise InputError(f"{choice} is a calibration of {calibration.blueprint}, not of {blueprint}")
    return calibration
