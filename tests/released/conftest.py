collect_ignore = ["firmware_program.py"]  # MicroPython's to run
