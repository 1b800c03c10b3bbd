"""How an export names what it loses."""

from collections.abc import Iterable

_MOST_NAMED = 5


def loss(what: str, texts: Iterable[str]) -> list[str]:
    """One sentence that names the first few `texts`, or none if there are none."""
    texts = list(dict.fromkeys(texts))
    more = f" and {len(texts) - _MOST_NAMED:,} more" * (len(texts) > _MOST_NAMED)
    return [f"{what}: {', '.join(f'“{text[:60]}”' for text in texts[:_MOST_NAMED])}{more}."] if texts else []
