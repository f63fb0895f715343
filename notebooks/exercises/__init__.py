"""The checks and hints behind the exercises, one module for each case. They hold spoilers."""
