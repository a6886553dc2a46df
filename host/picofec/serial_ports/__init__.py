"""Serial ports, as both boards and packets use them: opening, settings, errors and I/O."""
