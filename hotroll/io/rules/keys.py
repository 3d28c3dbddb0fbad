"""The keys of a rules file, with the comments that a written file gives them."""

from hotroll.model.rules import Body, SameWidth, Units, WarmUp

FORMAT = 1

LIMITS = {"units": Units, "same_width": SameWidth, "warm_up": WarmUp, "body": Body}
"""The tables that hold plain numbers."""

WHOLE_NUMBERS = ("count", "min_slabs", "max_slabs", "max_thickness_reversals")

TABLE_COMMENTS = {
    "columns": "our name = your file's header",
    "units": "a unit is the run between two changes of the work rolls",
    "same_width": "rolling one width for long wears a groove into the rolls",
    "warm_up": "the slabs before a unit's widest; remove this table and the whole unit is body",
    "body": "from the widest slab to the unit's end",
    "penalty": "[largest jump, points] for each step; no jump costs nothing",
    "transition": "a step between values of a text column; a side left out means any other value",
    "unit_total": "limits on a column's sum in each unit",
    "soft": "rule = points for each breach; rules that are not listed are hard",
}

KEY_COMMENTS = {
    "units.count": "leave it out and the solver chooses",
    "units.change_penalty": "points for each unit, where count is left out",
    "units.min_length_m": "least rolled length of a unit",
    "units.max_length_m": "most rolled length of a unit",
    "units.min_slabs": "fewest slabs in a unit",
    "units.max_slabs": "most slabs in a unit",
    "same_width.tolerance_mm": "widths this close count as the same",
    "same_width.max_length_m": "longest run of the same width",
    "warm_up.min_slabs": "fewest warm-up slabs",
    "warm_up.max_slabs": "most warm-up slabs",
    "warm_up.max_length_m": "longest warm-up",
    "warm_up.max_hardness": "hardest group that may warm the rolls",
    "warm_up.max_width_step_mm": "largest rise in width",
    "warm_up.max_thickness_jump_mm": "largest change in thickness",
    "body.max_width_drop_mm": "largest drop in width",
    "body.max_thickness_jump_mm": "largest change in thickness",
    "body.max_hardness_jump": "largest change in hardness group",
    "body.max_temp_jump_c": "largest change in any one temperature",
    "body.max_thickness_reversals": "how often thickness may change direction",
}
