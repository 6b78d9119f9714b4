"""A folder for each field, with one family to a file and its data beside it."""
