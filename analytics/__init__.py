"""Indicators and estimators."""
