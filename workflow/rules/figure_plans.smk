"""What the figure rules share. A section shows its figures in the order in which they are named."""

FIGURES = {}
PAPER_SECTIONS = ("Scorecard", "Volatility", "Options", "Allocation", "Frontiers", "Diagnostics")


def figure(name, section, panels=None, pages=None, part=None):
    """A figure's files. `panels` is "stocks" or "assets" if it has a panel for each.

    `part` is "paper" or "outlook", and by default follows from the section.
    """
    pages = layout.pages(with_index=panels == "assets") if panels else pages or [[]]
    part = part or ("paper" if section in PAPER_SECTIONS else "outlook")
    FIGURES[name] = {"section": section, "pages": pages, "part": part}
    png, pdf = (layout.figure_files(name, suffix, len(pages)) for suffix in ("png", "pdf"))
    caption = layout.resource(f"captions/{name}.rst")
    labels = [{"figure": name, "page": str(number + 1)} for number in range(len(png))]
    flagged = [report(p, caption, category=section, labels=own) for p, own in zip(png, labels)]
    return {"png": flagged, "pdf": pdf}


def plan(name, function, **options):
    """What figure.py needs, with a hash of only the plotting code that this figure uses."""
    draw = f"mhngarch.figures.{function}"
    code = layout.code("figure.py", draw)
    return lambda wildcards: {
        "draw": draw,
        "options": options,
        "pages": FIGURES[name]["pages"],
        "description": layout.description,
        "manuscript": config["manuscript"],
        "code": code,
    }
