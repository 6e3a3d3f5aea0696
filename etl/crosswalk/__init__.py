"""Building crosswalks, and moving values across them."""
