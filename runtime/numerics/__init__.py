"""The functions that generated kernels call, and the options they are compiled with."""
