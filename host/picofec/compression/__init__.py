"""Huffman, run lengths and LZ for bytes, and fax and JPEG for images."""
