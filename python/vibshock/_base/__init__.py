"""What every layer shares: errors, results, options, units and progress."""
