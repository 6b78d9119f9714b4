"""What the projection methods share."""
