"""Methods that need only F and a projection or resolvent."""
