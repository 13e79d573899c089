"""A user's problem and its arms, as files of the config folder `mine`."""

from pathlib import Path

from helpers import write

KNAPSACK = """
    maximise = True

    def make(rng, n_items=8, room=0.5):
        weights, values = rng.integers(1, 30, (2, n_items)).tolist()
        return {"weights": weights, "values": values, "room": room * sum(weights)}

    def read(path):
        weights, values = zip(*(map(int, line.split()) for line in path.read_text().splitlines()))
        return {"weights": weights, "values": values, "room": sum(weights) / 2}

    def check(sack, packed):
        if len(set(packed)) < len(packed):
            raise ValueError("It packs an item twice.")
        weight = sum(sack["weights"][item] for item in packed)
        value = sum(sack["values"][item] for item in packed)
        return {"cost": value, "feasible": weight <= sack["room"], "pieces": len(packed)}

    def parse(sack, text):
        return [int(word) for word in text.split()]

    def draw(axes, sack, packed):
        axes.scatter(sack["weights"], sack["values"])
        axes.set_xlabel("what an item weighs")
"""

FILLING = """
    def fill(sack, order):
        packed, room = [], sack["room"]
        for item in order:
            if sack["weights"][item] <= room:
                packed.append(item)
                room -= sack["weights"][item]
        return packed
"""

PACKERS = """
    from parts.filling import fill

    def in_turn(sack, rng):
        return fill(sack, range(len(sack["values"])))

    def tries(sack, rng, steps=30, idle=0):
        packings = [fill(sack, rng.permutation(len(sack["values"]))) for _ in range(steps)]
        return max(packings, key=lambda packed: sum(sack["values"][item] for item in packed))
"""

OWN = "problem=knapsack arms=[in_turn,tries]"


def write_knapsack():
    write("problem/knapsack.yaml", "_target_: knapsack")
    write("knapsack.py", KNAPSACK)
    write("parts/filling.py", FILLING)
    write("packers.py", PACKERS)
    for arm in ("in_turn", "tries"):
        write(f"arm/{arm}.yaml", f"_target_: packers.{arm}")


def write_sacks():
    """Half of the weight fits. In turn, `trap` gives 8, and its best is 11; `easy` gives 17."""
    Path("sacks").mkdir()
    Path("sacks/trap.txt").write_text("1 2\n5 6\n4 7\n2 4\n")
    Path("sacks/easy.txt").write_text("1 9\n1 8\n1 4\n1 3\n")


def edit(name, old, new):
    text = Path("mine", name).read_text()
    assert old in text
    Path("mine", name).write_text(text.replace(old, new))
