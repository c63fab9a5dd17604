"""Layout to energy: compiled wake kernels, and any PyWake or FLORIS model."""
