"""Multi-agent forward simulation: a policy is played out against one scenario, and costed."""
