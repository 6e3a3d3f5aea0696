"""The dashboard of indicators: an overview, a section for each, and their contextual charts and maps."""
