"""Private helpers of the modules in `fec`. Each is imported only by the codes that need it."""
