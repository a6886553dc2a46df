"""Boards that run the firmware, and the serial link to them."""
