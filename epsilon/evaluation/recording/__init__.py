"""Recording an episode, and reading it back without the map or the backend."""

from epsilon.evaluation.recording.files import FORMAT_VERSION
from epsilon.evaluation.recording.frame import Frame, make_frame
from epsilon.evaluation.recording.recorder import Recorder
from epsilon.evaluation.recording.recording import Recording
from epsilon.evaluation.recording.setup import Setup

__all__ = ["FORMAT_VERSION", "Frame", "Recorder", "Recording", "Setup", "make_frame"]
