"""The numbers of training. The schedule is the paper's."""

from dataclasses import dataclass, field

from epsilon.core.errors import InputError


@dataclass(frozen=True)
class Augmentation:
    """Noises are standard deviations."""

    scale: float = 0.15  # of the logarithm of the scene's size: other lane widths, radii and speeds
    heading: float = 0.015  # rad
    offset: float = 0.15  # m, of the car across the lanes
    position: float = 0.08  # m, of each past position, at most
    new_track: float = 0.1  # share of cars whose history is cut short


@dataclass(frozen=True)
class TrainingSettings:
    epochs: int = 50
    seed: int = 0
    stride: int = 1  # steps of 0.1 s from one window to the next
    batch: int = 128
    first_rate: float = 1e-3
    last_rate: float = 1e-4
    fall_after: float = 0.7  # share of the epochs: 35 of 50
    validation_share: float = 0.1  # of the scenarios
    augmentation: Augmentation = field(default_factory=Augmentation)

    def __post_init__(self) -> None:
        for name in ("epochs", "stride", "batch"):
            if getattr(self, name) < 1:
                raise InputError(f"{name} must be at least 1, not {getattr(self, name)}")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed must be from 0 to 2^63 - 1, not {self.seed}")

    def rate(self, epoch: int) -> float:
        """The learning rate in an epoch, counted from 1."""
        return self.first_rate if epoch <= round(self.fall_after * self.epochs) else self.last_rate
