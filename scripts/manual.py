"""Rewrites the parts of the manual that come from the product: the bibliography, the R vignette and the picture."""

import json
import re

import panelnative as pn
from scripts import pages

VIGNETTE = pages.DOCS.parent / "bindings" / "r" / "vignettes" / "panelnative.Rmd"
HEADER = """---
title: "{title}"
vignette: >
  %\\VignetteIndexEntry{{{title}}}
  %\\VignetteEngine{{knitr::knitr}}
  %\\VignetteEncoding{{UTF-8}}
---

<!-- Made from docs/tutorial.md by make pages. -->
<style>pre {{ background: #f6f6f6; padding: 0.6em; }} pre code {{ border: 0; background: none; }}</style>

```{{r, include = FALSE}}
knitr::opts_chunk$set(results = "hide")
knitr::opts_knit$set(root.dir = tempdir())
```
"""


def bibliography() -> str:
    return "\n".join(f"- {reference}" for reference in json.loads(pn.catalogue().to_json())["references"])


def vignette() -> str:
    """The tutorial with its R code alone. The code runs, and the output shown is the tutorial's, which is tested."""
    title, text = (pages.DOCS / "tutorial.md").read_text(encoding="utf-8").split("\n", 1)
    others = r"^```(python|sh)\n.*?^```\n\n|^</?details[^\n]*\n\n|^<!-- checkout -->.*?<!-- /checkout -->\n\n"
    text = re.sub(others, "", text, flags=re.DOTALL | re.MULTILINE).replace("```r\n", "```{r}\n")
    return HEADER.format(title=title.removeprefix("# ")) + re.sub("```(text|csv)", "```", text)


def picture() -> None:
    from matplotlib.figure import Figure

    from panelnative import _plots

    fit = pn.fit(pn.datasets.grunfeld(), "log(inv) ~ log(value) + log(capital)", unit="firm", time="year")
    figure = Figure((13, 2.8), layout="constrained")
    for ax, kind in zip(figure.subplots(1, 3), _plots.PAGE_KINDS):
        _plots._draw(ax, kind, fit._pictures(kind, None)[0], "")
    figure.savefig(pages.DOCS / "picture.png", dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    pages.replace("methods.md", "bibliography", bibliography())
    VIGNETTE.write_text(vignette(), encoding="utf-8")
    picture()
