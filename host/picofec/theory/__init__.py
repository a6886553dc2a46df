"""What can be worked out rather than measured."""
