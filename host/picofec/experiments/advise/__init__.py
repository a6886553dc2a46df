"""Which code a link needs. docs/advice.md gives the method and its limits."""
