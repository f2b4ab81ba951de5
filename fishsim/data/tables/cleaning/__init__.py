"""What is done to a table once it is found, so that each row is one record and each column has one unit."""
