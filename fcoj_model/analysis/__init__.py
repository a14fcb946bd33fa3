"""Decision support: trade-offs, stress tests, what-ifs and comparisons."""
