"""The Python interface. Its public names are reached through the top-level package."""
