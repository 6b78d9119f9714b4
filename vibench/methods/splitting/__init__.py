"""Methods that work on the blocks of a separable problem."""
