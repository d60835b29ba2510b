"""The Peak Stress Method."""
