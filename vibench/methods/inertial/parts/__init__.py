"""What the inertial and anchored methods are put together from."""
