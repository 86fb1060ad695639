"""Loading generated kernels, and composing their derivatives by the chain rule."""
