"""A commented deck for any setting of the switches."""

from rest2cli.cards.deck.cards import CARD_2, FIELDS, SWITCHES, Switches

# A June day at the site of the paper's benchmark. Fields that are not here show their default.
_SAMPLE = {
    "Jhour": 0, "Latit": 36.605, "Longit": -97.485, "Altit": 0.318, "Zone": -6,
    "Year": 2003, "Month": 6, "Day": 21, "beta": 0.05, "T": 25, "RH": 40, "p": 975,
}  # fmt: skip
_CASES = ({"Z": 60, "Hour": 8}, {"Z": 30, "Hour": 10.5}, {"Z": 15, "Hour": 12})


def template(switches: Switches) -> str:
    values = {field: limits.default for field, limits in FIELDS.items()} | _SAMPLE
    values |= dict(zip(CARD_2.fields, switches, strict=True))
    lines = [
        "My_site                       ! Card 1: the title",
        "! Write -999.9 for a value that is not known.",
    ]
    for card in (CARD_2, *switches.fixed_cards):
        text = " ".join(f"{values[field]:g}" for field in card.fields)
        lines += ["", f"{text:<29} ! {card}", *map(_explain, card.fields)]
    card = switches.case_card
    lines += ["", f"! {card}: a line for each case", *map(_explain, card.fields)]
    lines += [" ".join(f"{(values | case)[field]:g}" for field in card.fields) for case in _CASES]
    return "\n".join(lines) + "\n"


def _explain(field: str) -> str:
    if field in SWITCHES:
        return "!   {:<7} 0: {}; 1: {}".format(field, *SWITCHES[field])
    limits = FIELDS[field]
    default = "" if limits.default is None else f"; default {limits.default:g}"
    return f"!   {field:<7} {limits.meaning}: {limits.expected}{default}"
