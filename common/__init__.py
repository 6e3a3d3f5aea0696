"""Errors, progress and parallel work, shared by every layer."""
