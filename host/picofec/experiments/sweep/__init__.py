"""Error rates of codes over channels, with confidence intervals."""
