"""The life of an HFMI groove that the user has modelled and meshed finely."""
