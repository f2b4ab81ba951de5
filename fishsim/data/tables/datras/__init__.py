"""ICES DATRAS survey files: their record types, and the fish that the CA records describe."""
