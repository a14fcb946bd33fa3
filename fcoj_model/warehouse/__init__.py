"""All that is kept under HOME: runs, published plans and the warehouse that indexes them."""
