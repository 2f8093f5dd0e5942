"""What reaches the user: warnings, display names, escaped text and files written whole."""
