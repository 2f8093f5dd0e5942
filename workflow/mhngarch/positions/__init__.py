"""Read a book's holdings from a plain table or a broker's export."""
