"""Next year's catch options."""
