"""The colours of maps and charts."""

# From Okabe and Ito's palette, which stays distinct in every common colour blindness.
ORANGE = "#d55e00"
PALE_ORANGE = "#f0b37e"
BLUE = "#0072b2"
PALE_BLUE = "#8cc4e6"
GREEN = "#009e73"

PURPLE = "#5e2a84"
MID_PURPLE = "#9d6fc0"
PALE_PURPLE = "#d2b8e6"

INK = "#1c2430"
SLATE = "#5b6b7f"
GREY = "#c3cad3"
WHITE = "#ffffff"
