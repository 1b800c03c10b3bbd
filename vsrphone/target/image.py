"""The flash images of a model and a lexicon, and the settings as the core takes them.

resources/firmware/image.h and vsr.h declare the same layouts, field by field. The arrays are the very ones that the
Python kernels read.
"""

import functools
import struct
import zlib
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from vsrphone.acoustic.emission import Tables
from vsrphone.acoustic.gaussians import DIMENSIONS, codebook_entries
from vsrphone.acoustic.model import Model
from vsrphone.acoustic.penalties import TABLE
from vsrphone.acoustic.tables import plan_for, tables_for
from vsrphone.attention import Attention
from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.rivals import NO_RIVALS, Rivals
from vsrphone.dictation.lexicon import Dictation
from vsrphone.errors import TargetError
from vsrphone.frontend import cepstra, spectrum
from vsrphone.frontend.gate import probability
from vsrphone.frontend.network import Network, stored
from vsrphone.search.grammar_search import sizes_for
from vsrphone.search.judge import review_length
from vsrphone.search.list_decoder import list_length, mean_nodes
from vsrphone.search.utterance import waits_of
from vsrphone.settings import Settings
from vsrphone.target.actions import action_tables, c_string

VERSION = 3
NO_CONFIDENCE = -129
MAX_ACTIVE_NODES = 65_535
_TEXT_STRIDE = 32
_TABLES = (
    *(spectrum.WINDOW, spectrum.COSINES, spectrum.SINES, cepstra.SUBTRACTION),
    *(spectrum.BIT_REVERSED, spectrum.BIN_BAND, spectrum.BIN_WEIGHT, spectrum.LOG_FRACTIONS, cepstra.DCT),
    (np.arange(-255, 256) ** 2).astype(np.uint32),
)

# A word of a header: a number, or an array with the part of the flash that it counts for, which becomes its offset.
Field = int | tuple[str, np.ndarray | bytes]


@dataclass(frozen=True)
class Image:
    data: bytes
    parts: dict[str, int] = field(compare=False)  # they add up to the length of `data`


def _lay_out(tag: bytes, phones: int, header_part: str, fields: list[Field]) -> Image:
    header_bytes = 20 + 4 * len(fields)
    words, body, parts = [], bytearray(), defaultdict(int, {header_part: header_bytes})
    for each in fields:
        if isinstance(each, tuple):
            part, array = each
            words.append(header_bytes + len(body))
            contents = array if isinstance(array, bytes) else array.tobytes()
            contents += bytes(-len(contents) % 4)
            body += contents
            parts[part] += len(contents)
        else:
            words.append(each)
    checked = struct.pack(f"<{1 + len(words)}I", phones, *words) + body
    prefix = struct.pack("<4s3I", tag, VERSION, header_bytes + len(body), zlib.crc32(checked))
    return Image(prefix + checked, {part: size for part, size in parts.items() if size})


def _network(part: str, network: Network) -> list[Field]:
    return [len(network.layers), *((part, array) for array in stored(network).values())]


def _gaussians(tables: Tables) -> list[Field]:
    hmm, features, clusters = tables
    entries, width = hmm.codebook.shape
    kept = slice(None) if entries else features
    codes, stride = hmm.codes[:, kept], codebook_entries(width) * width if entries > codebook_entries(width) else 0
    return [
        ("codebook", hmm.codebook),
        ("indices" if entries else "means", codes),
        ("penalties", hmm.penalty_book),
        ("penalties", hmm.penalty_codes),
        *(width if entries else 0, stride, codes.shape[1], hmm.penalty_coding),
        sum(1 << feature for feature in features.tolist()),
        len(clusters.codes),
        *(("clusters", array) for array in (clusters.members, clusters.codes[:, kept], clusters.penalties)),
    ]


def needs_techniques(model: Model, settings: Settings) -> bool:
    """Whether the core needs `vsr_techniques` for this task."""
    hmm, features, clusters = tables_for(model, settings)
    usual = hmm.codebook.shape == (256, 3) and hmm.penalty_coding == TABLE and len(features) == DIMENSIONS
    return not usual or len(clusters.codes) > 0 or settings.early_abort


@functools.lru_cache(maxsize=4)
def model_image(model: Model, settings: Settings | None = None, rivals: Rivals | None = None) -> Image:
    """The Gaussians are those that the settings call for. No array that the core keeps a pointer to follows them.

    The screens of a design have the same `rivals`, so those are stored here, once.
    """
    hmm, trie = model.hmm, rivals.trie if rivals else NO_RIVALS
    fields: list[Field] = [
        ("tables", b"".join(table.tobytes() for table in _TABLES)),
        ("tables", model.typical_shape),
        *_network("vad", model.vad),
        *_network("projection", model.projection),
        *_network("confidence", model.confidence),
        *(model.delay_frames, model.loop_penalty, model.skip_penalty),
        ("tying", model.unit_base),
        ("tying", model.unit_offsets),
        *(model.units, hmm.scale),
        ("tying", hmm.unit_first),
        *_gaussians(tables_for(model, settings or Settings())),
        *_network("confidence", model.word_confidence),
        model.phrase_penalty,
        *(("rivals", trie.nodes), ("rivals", trie.kin), len(trie.kin)),
        int.from_bytes(rivals.hesitation, "little") if rivals else 0,
    ]
    return _lay_out(b"VSRM", len(model.phones), "tables", fields)


@functools.lru_cache(maxsize=4)
def lexicon_image(lexicon: Lexicon) -> Image:
    if isinstance(lexicon, Dictation):
        raise TargetError("dictation runs on the desktop only")
    texts = [c_string(entry.text) for entry in lexicon.entries]
    starts = np.cumsum([0, *map(len, texts[:-1])], dtype=np.uint32)[::_TEXT_STRIDE]
    tree = lexicon.tree
    fields: list[Field] = [
        *(len(texts), len(tree.phones)),
        *(("lexicon", array) for array in (tree.phones, tree.first_node, tree.links)),
        ("texts", b"".join(texts)),
        ("texts", starts),
    ]
    if isinstance(lexicon, Grammar):
        fields += [
            len(lexicon.tables.end_costs),
            *(("lexicon", array) for array in (*lexicon.tables, *lexicon.hashes)),
        ]
    else:
        fields.append(("lexicon", lexicon.synonyms) if len(lexicon.synonyms) else 0)
    actions = action_tables(lexicon)
    fields += [("actions", array) for array in actions] if actions else [0] * 4
    return _lay_out(b"VSRG" if isinstance(lexicon, Grammar) else b"VSRL", len(lexicon.phones), "lexicon", fields)


def _least_confidence(threshold: float) -> int:
    if threshold <= 0:
        return NO_CONFIDENCE
    return next((logit for logit in range(-128, 128) if probability(logit) >= threshold), 128)


def core_settings(
    settings: Settings, lexicon: Lexicon, model: Model, attention: Attention | None = None, asked: int = 0
) -> dict[str, int]:
    """The fields of `struct vsr_settings`, in its order."""
    reserved = ends = links = budget = 0
    if isinstance(lexicon, Grammar):
        slots, reserved, ends, links = sizes_for(lexicon, settings.max_active)
    else:
        slots, budget = list_length(lexicon, settings), mean_nodes(lexicon, settings)
    if slots > MAX_ACTIVE_NODES:
        raise TargetError(f"the search keeps {slots:,} nodes active, and the firmware's limit is {MAX_ACTIVE_NODES:,}")
    waits = waits_of(settings)
    return {
        "noise_reduction": int(settings.noise_reduction),
        "frame_dropping": int(settings.frame_dropping),
        "beam": settings.beam,
        "active_nodes": slots,
        "nbest": settings.nbest,
        "least_confidence": _least_confidence(settings.threshold),
        "stable_frames": waits.stable,
        "pause_frames": waits.pause,
        "longest_frames": waits.longest,
        "adaptive_beam": settings.adaptive_beam,
        **plan_for(model, settings)._asdict(),
        "cross_word": int(settings.cross_word),
        "reserved_nodes": reserved,
        "phrase_ends": ends,
        "links": links,
        "unfinished_frames": waits.unfinished,
        "mean_nodes": budget,
        "attention": int(lexicon.resting if attention is None else attention),
        "asked": asked,
        "review_frames": review_length(lexicon),
    }
