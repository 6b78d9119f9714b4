"""What the reference methods share."""
