"""The area calculator: pallets to square metres, and a rack layout to its aisle factor."""

import math
from numbers import Real

from estiba.errors import DataError


def storage_area(
    pallets: float, *, levels: int = 6, aisle_factor: float = 1.6, pallet_area: float = 1.2
) -> float:
    """The floor that some pallets take, in m² (section 2.3.4 of the thesis).

    Args:
        pallets: How many. It need not be a whole number.
        levels: How many pallets high the racks are.
        aisle_factor: The floor of racks and aisles together, as a multiple of the racks' own.
        pallet_area: The footprint of one pallet, in m².

    Returns:
        The m² of racks and aisles, with no floor for picking or offices.

    Raises:
        DataError: An argument is negative, or `levels` or `aisle_factor` is below 1.

    >>> storage_area(3000)
    960.0
    """
    at_least(0, pallets=pallets, pallet_area=pallet_area)
    at_least(1, levels=levels, aisle_factor=aisle_factor)
    return pallets / levels * pallet_area * aisle_factor


def aisle_factor(*, aisle: float = 3.6, rack: float = 2.4, published: bool = False) -> float:
    """The floor that racks and aisles take together, as a multiple of the racks' own.

    Args:
        aisle: The width of one aisle, in metres.
        rack: The depth of all the racking that this aisle serves, on both sides, in metres.
        published: Use the formula of section 2.3.5 of the thesis. It adds the aisle's share of the
            whole floor where its share of the rack is needed, so it is always too small.

    Returns:
        The value for the setting `aisle_factor`.

    Raises:
        DataError: The aisle is negative, or the rack is under 0.1 m.

    >>> aisle_factor(aisle=3.6, rack=2.4), aisle_factor(aisle=3.6, rack=2.4, published=True)
    (2.5, 1.6)
    """
    at_least(0, aisle=aisle)
    at_least(0.1, rack=rack)
    return 1 + aisle / (rack + aisle if published else rack)


def at_least(least: float, **values: float) -> None:
    """Refuse any of these arguments that is not a finite number of at least `least`."""
    for name, value in values.items():
        if not (isinstance(value, Real) and least <= value < math.inf):
            shown = value if isinstance(value, Real) else repr(value)
            raise DataError(f"{name} is {shown}, but must be a number of at least {least}.")
