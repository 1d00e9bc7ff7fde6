"""Are US firms' investment shocks correlated?"""

import panelnative as pn

fit = pn.fit(pn.datasets.grunfeld(), "inv ~ value + capital", unit="firm", time="year")
print(fit.diagnose())
