"""Families of inputs of any size. To print one: python3 scripts/benchmark/workloads.py FAMILY SIZE"""

import random
import sys
from collections.abc import Callable
from functools import partial

Transition = tuple[int, str, int]
# The number of states, and the transitions. State 0 is the initial one.
System = tuple[int, list[Transition]]


def path(label: str, states: range) -> list[Transition]:
    return [(state, label, state + 1) for state in states[:-1]]


def chain(size: int) -> System:
    """One long path: refinement by rounds needs a round for each state."""
    return size + 1, path("a", range(size + 1))


def fibonacci(size: int) -> System:
    """A cycle that spells a Fibonacci word, the worst case for splitting off the smaller half."""
    shorter, word = "a", "ab"
    while len(word) < size:
        shorter, word = word, word + shorter
    return len(word), [(state, letter, (state + 1) % len(word)) for state, letter in enumerate(word)]


def hubs(size: int) -> System:
    """A path, and two equivalent states with a step to each of its states."""
    links = range(3, size + 3)
    spokes = [(hub, "b", link) for hub in (1, 2) for link in links]
    return links.stop, [(0, "c", 1), (0, "c", 2), *spokes, *path("a", links)]


def tau_ladder(size: int) -> System:
    """A silent path beside a visible one, joined by rungs."""
    rungs = [(state, "b", size + state) for state in range(size)]
    return 2 * size, rungs + path("tau", range(size)) + path("a", range(size, 2 * size))


def copies(size: int) -> System:
    """A random system with each state there eight times, numbered at random."""
    dice, originals = random.Random(0), size // 8
    others = list(range(1, 8 * originals))
    dice.shuffle(others)
    number = [0, *others]
    transitions: list[Transition] = []
    for state in range(originals):
        steps = [("a", (state + 1) % originals)]
        steps += [(dice.choice("abcd"), dice.randrange(originals)) for _ in range(3)]
        for source in number[8 * state : 8 * state + 8]:
            transitions += [(source, label, number[8 * to + dice.randrange(8)]) for label, to in steps]
    return 8 * originals, sorted(transitions)


def cyclic(family: Callable[[int], System], size: int) -> System:
    """A family with a step from its last state back to its first, so that each state reaches all others."""
    states, transitions = family(size)
    return states, [*transitions, (states - 1, "again", 0)]


def aut(family: Callable[[int], System], size: int) -> str:
    states, transitions = family(size)
    lines = (f'({source},"{label}",{target})\n' for source, label, target in transitions)
    return f"des (0,{len(transitions)},{states})\n{''.join(lines)}"


def dining(size: int) -> str:
    """The dining philosophers without data, under arbitrary interleaving."""
    lines, blocked = [], []
    for seat in range(size):
        left, right, guest = f"{seat}_{seat}", f"{seat}_{(seat + 1) % size}", f"{(seat - 1) % size}_{seat}"
        for hand in (left, right):
            lines += [
                f"comm get{hand} | up{hand} = lock{hand};",
                f"comm put{hand} | down{hand} = free{hand};",
            ]
            blocked += [f"get{hand}", f"up{hand}", f"put{hand}", f"down{hand}"]
        lines += [
            f"proc Phil{seat} = get{left} . get{right} . eat{seat} . put{left} . put{right} . Phil{seat};",
            f"proc Fork{seat} = (up{left} . down{left} + up{guest} . down{guest}) . Fork{seat};",
        ]
    table = " || ".join(f"Phil{seat} || Fork{seat}" for seat in range(size))
    return "\n".join([*lines, f"init encap({{{', '.join(blocked)}}}, {table});\n"])


def workers(size: int) -> str:
    """Threads that choose between local work and a critical section, with two turns each."""
    body = "proc T{0} = work{0} . rest{0} . T{0} + P(r) . enter{0} . leave{0} . V(r) . T{0};\n"
    threads = ", ".join(map("T{}".format, range(size)))
    return "".join(map(body.format, range(size))) + f"init si[semaphores(2)]({threads});\n"


FAMILIES: dict[str, Callable[[int], str]] = {
    **{family.__name__: partial(aut, family) for family in (chain, fibonacci, hubs, tau_ladder, copies)},
    **{f"cyclic_{it.__name__}": partial(aut, partial(cyclic, it)) for it in (chain, hubs, tau_ladder)},
    "dining": dining,
    "workers": workers,
}

if __name__ == "__main__":
    match sys.argv[1:]:
        case [name, count] if name in FAMILIES and count.isdigit():
            sys.stdout.write(FAMILIES[name](int(count)))
        case _:
            sys.exit(f"{__doc__}\nThe families: {', '.join(FAMILIES)}")
