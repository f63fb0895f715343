"""Small weeks, and their answers by trying everything."""

import math
import random
from itertools import product

import pandas as pd

from estiba import docks

ALL_DAY = {"slot_minutes": 240, "opening_hour": 0}  # with six slots, a site that never closes


def small(deliveries, doors=3, max_volume=None, max_suppliers=None, **more):
    """Doors A, B, C ... at 200, 400, 600 ... m from zone z: one minute more for each."""
    names = list("ABCDEFG"[:doors])
    columns = ["supplier", "day", "volume", "goods"][: len(deliveries[0])]
    limits = {"max_volume": max_volume, "max_suppliers": max_suppliers}
    tables = {
        "doors": pd.DataFrame({"door": names, **limits}),
        "distances": pd.DataFrame(
            {"door": names, "zone": "z", "metres": range(200, 200 * doors + 1, 200)}
        ),
        "deliveries": pd.DataFrame(deliveries, columns=columns).assign(zone="z"),
        "slots_per_day": 6,
    }
    return docks.Problem(**tables | more)


def conflicts(*pairs):
    return pd.DataFrame(pairs, columns=["goods_a", "goods_b"])


def windows(*rows):
    return pd.DataFrame(rows, columns=["supplier", "day", "earliest_start", "latest_start"])


def random_week(seed, all_day=False):
    """Every rule at once: mixed trucks, goods at odds with themselves, windows, missing routes."""
    rng = random.Random(seed)
    doors, suppliers = range(rng.randint(2, 4)), range(rng.randint(3, 5))
    lines = [
        (s, day, zone, rng.randint(5, 170) / 10, rng.choice("abc"), rng.random() < 0.9)
        for s in suppliers
        for day in rng.sample(["Mon", "Tue"], rng.randint(1, 2))
        for zone in rng.sample("yz", rng.choice([1, 1, 2]))
    ]
    slots = rng.randint(3, 4) if all_day else rng.randint(4, 6)
    booked = [(s, None, k := rng.randint(1, 3), k + rng.randint(0, 2)) for s in suppliers]
    pairs = ["ab", "bc", "ca", "aa"]
    return docks.Problem(
        doors=pd.DataFrame(
            [(d, rng.choice([45, 80, 200]), rng.randint(2, 4), rng.random() < 0.1) for d in doors],
            columns=["door", "max_volume", "max_suppliers", "closed"],
        ),
        distances=pd.DataFrame(
            [
                (d, z, rng.randint(10, 300))
                for d in doors
                for z in "yz"
                if d < 1 or rng.random() < 0.9
            ],
            columns=["door", "zone", "metres"],
        ),
        deliveries=pd.DataFrame(
            lines, columns=["supplier", "day", "zone", "volume", "goods", "palletised"]
        ),
        conflicts=conflicts(*map(tuple, rng.sample(pairs, rng.randint(0, 4)))),
        windows=windows(*rng.sample(booked, rng.randint(0, 3))),
        slots_per_day=slots,
        slot_minutes=1440 / slots if all_day else 20,
    )


def booked_week(seed, doors=18, days=6):
    """A week that is 80% full, in which every truck must start within a slot of its appointment.

    The appointments come from a valid timetable, so a plan exists.
    """
    rng, lines, booked, unloading = random.Random(seed), [], [], {}
    for door, day in product(range(doors), range(1, days + 1)):
        first = 0
        while first < 30:
            slots = range(first, min(first + rng.randint(2, 9), 30))
            if rng.random() < 0.8:
                beside = {unloading.get((door - 1, day, slot)) for slot in slots}
                goods = rng.choice([g for g in "ABCN" if all({g, b} != {"A", "B"} for b in beside)])
                supplier = f"s{len(lines)}"
                lines.append((supplier, day, rng.choice("xyz"), 10 * len(slots), goods))
                unloading |= {(door, day, slot): goods for slot in slots}
                booked.append((supplier, None, max(1, first), first + 2))
                rng.random()  # unused, but the benchmark's weeks depend on this draw
            first = slots.stop
    rng.shuffle(lines)
    zones = {"x": 0, "y": doors // 2, "z": doors}
    routes = [(d, z, 50 + 5 * abs(d - at)) for d in range(doors) for z, at in zones.items()]
    return docks.Problem(
        doors={"door": range(doors)},
        distances=pd.DataFrame(routes, columns=["door", "zone", "metres"]),
        deliveries=pd.DataFrame(lines, columns=["supplier", "day", "zone", "volume", "goods"]),
        windows=windows(*booked),
        conflicts=conflicts(("A", "B")),
    )


def every_plan(problem):
    """The travel and the number of doors of each assignment that has a timetable."""
    lines, doors = problem.deliveries, problem.doors.to_dict("records")
    metres = problem.distances.set_index(["door", "zone"]).metres.to_dict()
    stored = lines.groupby(["supplier", "zone"]).volume.sum().round(6).to_dict()
    work = lines.assign(volume=lines.volume * (2 - lines.palletised)).groupby(["day", "supplier"])
    slots = {key: math.ceil(round(volume / 10, 6)) for key, volume in work.volume.sum().items()}
    goods = work.goods.agg(set).to_dict()
    foes = set(zip(problem.conflicts.goods_a, problem.conflicts.goods_b, strict=True))
    window = {w.supplier: (w.earliest_start, w.latest_start) for w in problem.windows.itertuples()}

    def place(waiting, door, placed):
        if not waiting:
            return True
        visit, (first, last) = waiting[0], window.get(waiting[0][1], (1, 99))
        closing = problem.slots_per_day
        overnight = closing * problem.slot_minutes == 1440 and slots[visit] <= closing
        for start in range(first, min(last, closing - (slots[visit] - 1) * (not overnight)) + 1):
            held = {k + closing * (visit[0] == "Tue") for k in range(start, start + slots[visit])}
            apart = {o: abs(door[o[1]] - door[visit[1]]) for o in placed if placed[o] & held}
            clash = any(
                steps == 0
                or (
                    steps == 1
                    and any({(a, b), (b, a)} & foes for a in goods[o] for b in goods[visit])
                )
                for o, steps in apart.items()
            )
            if not clash and place(waiting[1:], door, placed | {visit: held}):
                return True
        return False

    suppliers = lines.supplier.unique()
    for choice in product([d["door"] for d in doors if not d["closed"]], repeat=len(suppliers)):
        door = dict(zip(suppliers, choice, strict=True))
        if (
            all((door[s], z) in metres for s, z in stored)
            and all(choice.count(d["door"]) <= d["max_suppliers"] for d in doors)
            and all(
                sum(v for (s, _), v in stored.items() if door[s] == d["door"])
                <= d["max_volume"] + 1e-9
                for d in doors
            )
            and all(place([v for v in slots if v[0] == day], door, {}) for day in ("Mon", "Tue"))
            and place(list(slots), door, {})
        ):
            driven = sum(math.ceil(v) * metres[door[s], z] for (s, z), v in stored.items())
            yield driven / 200, len(set(choice))
