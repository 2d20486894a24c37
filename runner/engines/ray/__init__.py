"""The Ray engine: a session, and a pool of actors in it."""
