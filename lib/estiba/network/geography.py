"""Distances and freight rates from coordinates."""

import numpy as np
import pandas as pd

from estiba.errors import DataError
from estiba.network.area import at_least

EARTH_RADIUS = 6371.0  # km


def distances(origins: pd.DataFrame, destinations: pd.DataFrame) -> pd.DataFrame:
    """The great-circle kilometres from each origin to each destination.

    Args:
        origins: A table with names in its first column, and columns lat and lon in degrees.
        destinations: Another such table.

    Returns:
        A row for each pair, with both columns of names, and km. If those two columns have the
        same heading, they become origin and destination.

    Raises:
        DataError: A place has no valid coordinates.

    >>> sites = pd.DataFrame({"site": ["Quito"], "lat": [0], "lon": [-78]})
    >>> customers = pd.DataFrame({"customer": ["Pasto"], "lat": [1], "lon": [-78]})
    >>> distances(sites, customers).round(1)
        site customer     km
    0  Quito    Pasto  111.2
    """
    lat_a, lon_a = _radians(origins)
    lat_b, lon_b = _radians(destinations)
    north = np.sin(np.subtract.outer(lat_a, lat_b) / 2) ** 2
    east = np.sin(np.subtract.outer(lon_a, lon_b) / 2) ** 2
    haversine = north + np.outer(np.cos(lat_a), np.cos(lat_b)) * east
    names = [origins.columns[0], destinations.columns[0]]
    pairs = pd.MultiIndex.from_product(
        [origins.iloc[:, 0], destinations.iloc[:, 0]],
        names=names if names[0] != names[1] else ["origin", "destination"],
    )
    km = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return pairs.to_frame(index=False).assign(km=km.ravel())


def rates_from_coordinates(
    origins: pd.DataFrame,
    destinations: pd.DataFrame,
    *,
    per_km: float,
    base: float = 0,
    detour: float = 1,
    max_km: float | None = None,
) -> pd.DataFrame:
    """A table of inbound or outbound rates, at ``base + per_km * km`` for each kilogram.

    Args:
        origins: Plants or sites, as `distances` takes them.
        destinations: Sites or customers.
        per_km: The freight of one kilogram for each kilometre by road.
        base: The freight of one kilogram, however short the trip.
        detour: Road kilometres for each kilometre in a straight line.
        max_km: Routes longer than this by road do not exist.

    Returns:
        A row for each route, with both columns of names, and rate (money for each kg).

    Raises:
        DataError: A place has no valid coordinates, a price is negative or `detour` is below 1.
    """
    at_least(0, per_km=per_km, base=base, max_km=max_km or 0)
    at_least(1, detour=detour)
    routes = distances(origins, destinations)
    km = routes.pop("km") * detour
    routes["rate"] = base + per_km * km
    return routes if max_km is None else routes[km <= max_km].reset_index(drop=True)


def _radians(places: pd.DataFrame) -> np.ndarray:
    if not {"lat", "lon"} <= set(places.columns[1:]):
        given = ", ".join(map(str, places.columns))
        raise DataError(f"Places need a column of names, then lat and lon. These have: {given}.")
    degrees = places[["lat", "lon"]].apply(pd.to_numeric, errors="coerce").astype(float).to_numpy()
    for row in np.flatnonzero(~(np.abs(degrees) <= [90, 180]).all(axis=1)):
        lat, lon = places[["lat", "lon"]].iloc[row]
        raise DataError(
            f"The {places.columns[0]} {places.iloc[row, 0]} is at lat {lat}, lon {lon}. "
            "Give degrees: lat from -90 to 90, and lon from -180 to 180."
        )
    return np.radians(degrees).T
