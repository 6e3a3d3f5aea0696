"""Loading boundaries."""
