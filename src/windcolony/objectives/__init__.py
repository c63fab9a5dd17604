"""What a layout is judged by: exactly, and on the kernels."""
