"""From YAML or keyword arguments to a plan."""
