"""Runs the studies that are named, or all of them."""

import sys

import panelnative as pn

from . import STUDIES

unknown = set(sys.argv[1:]) - set(STUDIES)
if unknown:
    sys.exit(f"There is no study {', '.join(sorted(unknown))}. There are: {', '.join(STUDIES)}.")

pn.set_threads(1)
for name in sys.argv[1:] or STUDIES:
    for experiment in STUDIES[name]:
        print(f"{name}. {experiment.prepare.__doc__}\n\n{experiment.table()}\n", flush=True)
