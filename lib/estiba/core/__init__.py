"""What every solve shares."""
