"""Wind climates, flow cases, shear and Weibull fits."""
