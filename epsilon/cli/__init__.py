"""The `epsilon` command: a thin file for each sub-command."""
