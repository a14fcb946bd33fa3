"""A made-up São Paulo processor with two past seasons, as `fcoj example` writes it."""
