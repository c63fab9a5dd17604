"""windIO's plant files, read in the 2.x and the 1.x form and written in 2.x. Each module does both for its part."""
