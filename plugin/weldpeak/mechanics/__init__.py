"""The elastic fields at a notch and the energy in a control volume, which several methods share."""
