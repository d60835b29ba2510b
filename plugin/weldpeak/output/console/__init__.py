"""What the commands print: an assessment on one screen or in full, and the content of a result file."""

from weldpeak.output.console.full import print_in_full
from weldpeak.output.console.layout import plain_console
from weldpeak.output.console.model import print_model
from weldpeak.output.console.screen import print_on_one_screen

__all__ = ["plain_console", "print_in_full", "print_model", "print_on_one_screen"]
