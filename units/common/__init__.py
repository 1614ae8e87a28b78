"""What the units of a flowsheet share: totals, part-load laws and audits."""
