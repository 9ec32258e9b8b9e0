"""What the initial state fixes: string-charge relations of a tensor, and closed forms."""
