"""Damaged plans. The plugin must reject each one, or else compute the same with it."""
import random
import re


def mutated(plan: str, others: list[str], chance: random.Random) -> str:
    """`plan` with a token or two moved, dropped, renumbered, or taken from one of `others`."""
    version, _, text = plan.partition(":")
    parts = re.split(r"([,;()\[\]{}])", text)
    places = [k for k in range(0, len(parts), 2) if parts[k]]
    for _ in range(chance.choice([1, 1, 2]) if places else 0):
        here, there = chance.choice(places), chance.choice(places)
        kind = chance.choice(["swap", "swap", "swap", "number", "number", "drop", "borrow"])
        numbers = list(re.finditer(r"-?\d+", parts[here]))
        if kind == "number" and numbers:
            old = chance.choice(numbers)
            new = chance.choice([int(old[0]) + 1, int(old[0]) - 1, -int(old[0]), 0, 1, 2, 4])
            parts[here] = f"{parts[here][:old.start()]}{new}{parts[here][old.end():]}"
        elif kind == "drop":
            parts[here:here + 2] = [""] * len(parts[here:here + 2])
        elif kind == "borrow":
            parts[here] = chance.choice(re.findall(r"[^,;:()\[\]{}]+", chance.choice(others)))
        else:
            parts[here], parts[there] = parts[there], parts[here]
    return f"{version}:{''.join(parts)}"
