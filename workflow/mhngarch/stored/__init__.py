"""What is saved to disk, and how every release's files are opened."""
