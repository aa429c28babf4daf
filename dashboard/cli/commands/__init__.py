"""One module for each command, which has the command's name and describes it as `COMMAND`."""

# In the order in which av18 --help lists them.
NAMES = (
    "serve",
    "choose",
    "assess",
    "lessons",
    "figures",
    "tables",
    "matrix",
    "nuhamil",
    "code",
    "check",
    "deuteron",
    "phases",
    "scatter",
    "coefficients",
)
