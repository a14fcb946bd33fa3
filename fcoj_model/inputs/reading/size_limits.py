"""Limits of size, each far above real use. Beyond one, input is refused before memory is spent on it."""

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 500 * 2**20
ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 20_000_000
EXPANDED_ROWS = 20_000_000
NAME_LENGTH = 200
