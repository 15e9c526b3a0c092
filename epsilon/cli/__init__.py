"""The `epsilon` command: arguments, Hydra, and all wiring of the parts."""
