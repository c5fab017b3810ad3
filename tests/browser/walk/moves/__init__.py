"""What a person does: a file for each page, and one for the mishaps."""
