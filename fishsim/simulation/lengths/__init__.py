"""The lengths of the stock and of the catch, from a year's classes and the years that they live."""
