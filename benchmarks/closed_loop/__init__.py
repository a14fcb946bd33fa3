"""Plan each Monday, do what that week says, log it, count the tanks, and plan again."""
