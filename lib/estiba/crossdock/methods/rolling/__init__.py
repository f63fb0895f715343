"""The method for large terminals."""
