"""The SQL files, shipped as package data and run by tractwise.db."""
