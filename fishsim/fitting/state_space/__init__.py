"""Reference growth as a state-space model, which tells growth from sampling noise."""
