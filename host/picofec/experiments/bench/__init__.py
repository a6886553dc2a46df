"""What the codecs and the link cost on a board, beside their peers and their targets."""
