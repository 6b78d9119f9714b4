"""Traffic assignment on link flows."""
