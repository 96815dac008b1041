"""What everything is made of: decimals, years, names, units, traced figures and findings."""
