__version__ = "0.1.0"
"""The version of Estiba, as text. Every workbook of a plan records it."""
