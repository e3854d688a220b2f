"""Published approximations, named by author and year, and code provisions."""
