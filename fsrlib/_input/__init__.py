"""What every reader of users' files shares: limits, decoding, archives and tables."""
