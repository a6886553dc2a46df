"""Talking to the agent on a real, an emulated or a virtual board."""
