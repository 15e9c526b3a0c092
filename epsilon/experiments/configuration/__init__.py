"""From overrides and suite files to each episode's typed configuration."""
