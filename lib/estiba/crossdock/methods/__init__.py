"""A file or a folder for each value of ``method=``, and the numbered arrays that they share."""
