"""From the bytes of a file to the cells under a header."""
