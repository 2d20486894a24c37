"""Says what a result depends on."""
