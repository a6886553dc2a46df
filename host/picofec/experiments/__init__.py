"""Experiments: frames through a noisy channel, error rates, and advice."""
