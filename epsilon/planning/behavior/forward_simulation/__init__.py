"""Multi-agent forward simulation (section V-D), with the controllers and costs of section VII."""
