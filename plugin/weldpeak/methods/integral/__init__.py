"""The notch integral."""
