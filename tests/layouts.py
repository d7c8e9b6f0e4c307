"""The 32 layouts of Card 8 as the REST2 v7.1 manual lists them, apart from the program's own rule."""

# Letter, Card 2, fields
LAYOUTS = [
    ("8a", "0 0 0 0 0", "Z,uo,beta,alfa1,alfa2,pi01,pi02,w,p,rog"),
    ("8b", "0 0 0 0 1", "Z,uo,beta,alfa1,alfa2,pi01,pi02,w,p"),
    ("8c", "0 0 0 1 0", "Z,uo,beta,w,p,rog"),
    ("8d", "0 0 0 1 1", "Z,uo,beta,w,p"),
    ("8e", "0 0 1 0 0", "Z,uo,beta,alfa1,alfa2,pi01,pi02,w,rog"),
    ("8f", "0 0 1 0 1", "Z,uo,beta,alfa1,alfa2,pi01,pi02,w"),
    ("8g", "0 0 1 1 0", "Z,uo,beta,w,rog"),
    ("8h", "0 0 1 1 1", "Z,uo,beta,w"),
    ("8i", "0 1 0 0 0", "Z,uo,beta,alfa1,alfa2,pi01,pi02,T,RH,p,rog"),
    ("8j", "0 1 0 0 1", "Z,uo,beta,alfa1,alfa2,pi01,pi02,T,RH,p"),
    ("8k", "0 1 0 1 0", "Z,uo,beta,T,RH,p,rog"),
    ("8l", "0 1 0 1 1", "Z,uo,beta,T,RH,p"),
    ("8m", "0 1 1 0 0", "Z,uo,beta,alfa1,alfa2,pi01,pi02,T,RH,rog"),
    ("8n", "0 1 1 0 1", "Z,uo,beta,alfa1,alfa2,pi01,pi02,T,RH"),
    ("8o", "0 1 1 1 0", "Z,uo,beta,T,RH,rog"),
    ("8p", "0 1 1 1 1", "Z,uo,beta,T,RH"),
    ("8q", "1 0 0 0 0", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,w,p,rog"),
    ("8r", "1 0 0 0 1", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,w,p"),
    ("8s", "1 0 0 1 0", "Year,Month,Day,Hour,uo,beta,w,p,rog"),
    ("8t", "1 0 0 1 1", "Year,Month,Day,Hour,uo,beta,w,p"),
    ("8u", "1 0 1 0 0", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,w,rog"),
    ("8v", "1 0 1 0 1", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,w"),
    ("8w", "1 0 1 1 0", "Year,Month,Day,Hour,uo,beta,w,rog"),
    ("8x", "1 0 1 1 1", "Year,Month,Day,Hour,uo,beta,w"),
    ("8y", "1 1 0 0 0", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,T,RH,p,rog"),
    ("8z", "1 1 0 0 1", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,T,RH,p"),
    ("8aa", "1 1 0 1 0", "Year,Month,Day,Hour,uo,beta,T,RH,p,rog"),
    ("8ab", "1 1 0 1 1", "Year,Month,Day,Hour,uo,beta,T,RH,p"),
    ("8ac", "1 1 1 0 0", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,T,RH,rog"),
    ("8ad", "1 1 1 0 1", "Year,Month,Day,Hour,uo,beta,alfa1,alfa2,pi01,pi02,T,RH"),
    ("8ae", "1 1 1 1 0", "Year,Month,Day,Hour,uo,beta,T,RH,rog"),
    ("8af", "1 1 1 1 1", "Year,Month,Day,Hour,uo,beta,T,RH"),
]


def cards(switches, fields, values, cases=({},)):
    """Return a deck after its title, as lists of values. Which of Cards 3-7 it has is also from the manual."""
    idata, _, ipress, iaer, ialbdo = numbers = [int(switch) for switch in switches.split()]
    fixed = ["alfa1,alfa2,pi01,pi02"] * iaer + ["Jhour,Latit,Longit,Altit,Zone"] * idata + ["rog"] * ialbdo + ["un"]
    fixed += ["p"] * (ipress == 1 and idata == 0)
    rows = [[values[name] for name in card.split(",")] for card in fixed]
    return [numbers, *rows, *([(values | case)[name] for name in fields.split(",")] for case in cases)]


def deck(switches, fields, values, cases=({},)):
    return "Title\n" + "".join(" ".join(map(str, card)) + "\n" for card in cards(switches, fields, values, cases))


# One sky. No two inputs are alike, so that a field in the wrong place shows.
SKY = {
    "Jhour": 0, "Latit": 36.605, "Longit": -97.485, "Altit": 0.318, "Zone": -6, "Year": 2003, "Month": 5, "Day": 9,
    "Hour": 9.5, "Z": 43.0, "uo": 0.318, "un": 0.0003, "beta": 0.1624, "alfa1": 0.7615, "alfa2": 0.6597,
    "pi01": 0.97, "pi02": 0.88, "w": 0.95, "T": 15.0, "RH": 47.0, "p": 969.6, "rog": 0.152,
}  # fmt: skip
