"""Write a rule, see what it loses to the optimum and why, and improve it.

python examples/own_rule.py
"""

import warnings

import hph

# Each rule asks for the reformer flat out, and leaves hph to clip that when the tank is full.
# The warnings of that are still in the summary.
warnings.simplefilter("ignore", hph.ResultWarning)


def fixed(now: hph.Now) -> dict[str, float]:
    """One limit for the whole year."""
    return {"fuel_cell_kw": max(now.building_kw - 1400, 0), "reformer_kg_per_h": 4.5}


def adaptive(now: hph.Now) -> dict[str, float]:
    """A limit that follows the season, rises as the tank empties, and allows for the compressor."""
    cut_kw = now.capacity("fuel_cell_kw") * min(now.storage_kg / 40, 1)
    limit_kw = max(now.billed_peak_kw, max(now.forecast("building_kw", 12)) - cut_kw)
    return {"fuel_cell_kw": max(now.building_kw + 17 - limit_kw, 0), "reformer_kg_per_h": 4.5}


table = hph.compare("ellis", controllers={"fixed": fixed, "adaptive": adaptive})
print(table)
print(table.gaps.loc["fixed"].round())
