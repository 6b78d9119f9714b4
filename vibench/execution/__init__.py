"""From a plan to records: tasks, workers, a cluster and the journal."""
