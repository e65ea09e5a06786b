"""What samplers need of a theory, and a folder for each theory."""
