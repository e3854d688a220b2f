"""What is shaken: linear and yielding structures, their modes, and secondary systems."""
