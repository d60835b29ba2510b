"""The methods that give a stress at a weld, one package each. They do not know each other.

`method` says what a method is, `case` what it is given and `checked_line` what its rules see. `peak_stress` holds what
the methods of the equivalent peak stress share, and `registry` lists them all.
"""
