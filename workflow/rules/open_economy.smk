# The open economy: the shared FIML rules do all of it.

if "fiml_parts" not in globals():

    include: "fiml.smk"


PARTS["open_economy"] = fiml_parts("open_economy")
