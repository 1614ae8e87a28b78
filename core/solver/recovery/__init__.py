"""When no start leads to a design: easier problems, which either lead to one or show what is at fault."""
