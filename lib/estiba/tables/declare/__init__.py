"""How a case declares its tables and settings."""
