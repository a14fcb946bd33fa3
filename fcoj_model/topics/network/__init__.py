"""Sites, their tanks, and the lanes between them."""
