"""What moves the tie benefits, and which edits changed them."""
