"""Published curves that stand for a whole plant or cooling system."""
