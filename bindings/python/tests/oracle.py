"""Finds and rewrites literals in the plainest way, in `str` and `bytes` alike."""

KINDS = ["longest", "first", "all"]


def find_all(patterns, text, kind="longest"):
    """The (start, end, pattern) of each match."""
    occurrences = sorted(
        (start, start + len(pattern), number)
        for number, pattern in enumerate(patterns)
        for start in range(len(text))
        if text.startswith(pattern, start)
    )
    if kind == "all":
        return occurrences
    preference = (lambda one: (one[0], -one[1], one[2])) if kind == "longest" else (lambda one: (one[0], one[2]))
    chosen = []
    for occurrence in sorted(occurrences, key=preference):
        if not chosen or occurrence[0] >= chosen[-1][1]:
            chosen.append(occurrence)
    return chosen


def bracket(patterns, text, left, right, kind="longest"):
    for start, end, _ in reversed(find_all(patterns, text, kind)):
        text = text[:start] + left + text[start:end] + right + text[end:]
    return text


def mask(patterns, text, sign):
    covered = {at for start, end, _ in find_all(patterns, text, "all") for at in range(start, end)}
    return "".join(sign if at in covered else letter for at, letter in enumerate(text))


def triples(matches):
    return [(found.start, found.end, found.pattern) for found in matches]


def random_text(rng, letters, least, most):
    return "".join(rng.choices(letters, k=rng.randint(least, most)))
