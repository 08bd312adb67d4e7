"""Building and running generated kernels, and judging what comes out."""
