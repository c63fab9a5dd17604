"""Money: rates, vessels and lifetime cost."""
