"""The source side: compression, symbol codes and check digits."""
