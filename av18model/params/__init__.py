"""What our classes need beyond the param library: parameters with limits, copies, keys and watchers."""
