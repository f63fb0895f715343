"""The desk: from a reader's files to a plan in Excel, without code."""
