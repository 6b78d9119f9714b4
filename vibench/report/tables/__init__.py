"""From records to tables, in no format yet."""
