"""Why a model cannot be solved, in its author's terms."""
