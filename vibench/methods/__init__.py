"""A folder for each lineage, with one method to a file and its shared parts beside them."""
