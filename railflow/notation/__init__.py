"""How people write names, numbers and units, wherever they type them."""
