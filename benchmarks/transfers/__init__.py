"""The parts of file_transfer.py: the tools, one timed transfer, and the table and the plot."""
