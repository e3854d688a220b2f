"""The analyses of spatial systems: the planar methods, run along each direction and put together."""
