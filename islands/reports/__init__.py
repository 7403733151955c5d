"""Pictures, pages and tables. Only this package and `study` import matplotlib."""
