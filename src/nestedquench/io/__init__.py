"""What people type, the files that hold results, and what is printed of them."""
