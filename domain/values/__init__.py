"""Every layer shares these values: decimals, years, names, units, traced figures and findings."""
