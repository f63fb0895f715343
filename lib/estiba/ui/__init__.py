"""What a reader sees and touches: panels, the theme, exercises and the upload desk."""
