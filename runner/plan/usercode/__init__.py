"""Users' code: importing it, what it depends on, and copying it to workers."""
