"""The planner's desk: web pages in front of what-ifs, overrides, quotes and approval."""
