"""The safety mechanism (section V-E): the RSS proper response and the backup plan."""
