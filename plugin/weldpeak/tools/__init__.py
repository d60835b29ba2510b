"""What the commands other than an assessment compute."""
