"""Policy evaluation and selection, and the commitment that lasts from cycle to cycle."""
