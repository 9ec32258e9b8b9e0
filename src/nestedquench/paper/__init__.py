"""What only checks the paper: other forms of its equations, excitations and short rings."""
