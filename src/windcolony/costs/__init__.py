"""Cable cost, lifetime cost, and the objectives made from them."""
