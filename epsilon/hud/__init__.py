"""The head-up display: one drawing of an episode for the live window, replay and export."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
