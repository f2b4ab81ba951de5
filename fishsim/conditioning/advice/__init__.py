"""From an assessment to next year's catch options."""
