"""What happened to one bidder, in words."""

from environments.mechanisms.base import Kind
from experiments.reporting.wording import Row, short


def story(row: Row) -> str:
    """Why one bidder won or lost."""
    if row.get("lowest_wins"):
        return _of_a_supplier(row)
    price, reserve = short(row["price"]), short(row["reserve"])
    paid = f"won and paid {short(row['payment'])}"
    if (share := row.get("share", 1)) != 1:
        paid = f"got {short(share)} at {price} each, and paid {short(row['payment'])}"
    elif row["payment"] == row["reserve"] > 0:
        paid += ", the reserve"
    posted = row.get("kind", Kind.POSTED) == Kind.POSTED
    below = "lost the tie at" if row["bid"] == row["price"] else "was below"
    missed_reserve = f"beat the price {price} but not the reserve {reserve}"
    return {
        "won": f"beat the price {price}, {paid}" if posted else paid,
        "lost": f"lost and paid {short(row['payment'])}" if row["payment"] else "lost",
        "no offer": "was one to whom the policy makes no offer",
        "sold out": "got no offer, since earlier bidders had used up the capacity",
        "below price": f"{below} the price {price}",
        "below reserve": missed_reserve if posted else f"was below the reserve {reserve}",
        "absent": "did not take part",
        "below lazy reserve": f"{missed_reserve}, so the capacity went unsold",
        "refused": f"beat the price {price}, but the policy turned the bid down",
        "chose another": f"beat the price {price}, but another item left more",
        "left": f"left unserved after waiting {short(row['waited'])}",
        "too late": "came after the horizon",
    }[row["outcome"]]


def _of_a_supplier(row: Row) -> str:
    told = story({**row, "lowest_wins": False, "outcome": row["outcome"].replace("above", "below")})
    for selling, buying in (
        ("below", "above"),
        ("reserve", "ceiling"),
        ("paid", "was paid"),
        ("unsold", "unused"),
    ):
        told = told.replace(selling, buying)
    return told


def value_word(row: Row) -> str:
    return "cost" if row.get("lowest_wins") else "value"
