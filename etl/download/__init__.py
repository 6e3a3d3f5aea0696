"""Fetching files and Census API tables into a project's cache."""
