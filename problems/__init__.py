"""What is solved: instances, their rules and checkers, and file formats."""
