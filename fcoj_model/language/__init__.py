"""What a planner or grower reads, in their language. Logs, JSON and the operators' pages stay in English."""
