"""The main job: frames through a simulated noisy channel, and what becomes of each."""
