"""Planning the rest of a day whose vehicles are already out."""
