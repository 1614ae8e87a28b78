"""Users' tables, as spreadsheets save them, with headings such as ``flow [kg/s]``."""
