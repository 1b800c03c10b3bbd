"""Finding Home Assistant's sentences: in a file, in `custom_sentences`, or in the folders of its `intents` project."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vsrphone.design.design import FIRST_SCREEN, PRODUCT, Plan
from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.formats.yaml_tree import MAX_YAML_CHARACTERS, Text, Tree, fields, items, merged, parse_yaml
from vsrphone.language.codes import language_code
from vsrphone.text import read_text

_MAX_FILES = 1000
_MAX_CHARACTERS = 2 * MAX_YAML_CHARACTERS  # of a folder


def is_home_assistant(tree: Tree) -> bool:
    return "intents" in tree or ("data" in tree and "language" in tree)


def read_home_assistant(tree: Tree, collector: Collector, path: Path | None) -> None:
    if "intents" in tree or not path:
        _read(tree, collector)
    else:  # one of the project's files, in its intent's folder
        _read_files(path.absolute().parent.parent, [path.absolute()], collector)


def read_sentence_folder(folder: Path, collector: Collector) -> None:
    """A language's folder. One that holds those of several languages gives the pronouncer's."""
    folder, language = folder.resolve(), collector.pronouncer.language
    inner = [folder / name / language for name in ("sentences", "custom_sentences", "")]
    folder = next((each for each in inner if each.is_dir()), folder)
    if not (files := _files(folder, "*.y*ml") + _files(folder, "*/*.y*ml")):
        raise VocabularyError(f"{collector.source}: is a folder, and holds no YAML files of Home Assistant's sentences")
    _read_files(folder.parent if folder.parent.parent.name == "sentences" else folder, files, collector)


def _files(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if not path.name.startswith("."))


def _read_files(folder: Path, files: Iterable[Path], collector: Collector) -> None:
    """`folder` is the language's. The project keeps its lists and rules two levels above it."""
    root, shared = folder, []
    if folder.parent.name == "sentences":
        root = folder.parent.parent
        places = (root / "lists", root / "lists" / folder.name, root / "rules" / folder.name)
        shared = [*(path for place in places for path in _files(place, "*.yaml")), *_files(folder, "_common.yaml")]
    loader, tree = _Loader(root, collector.source), Tree()
    schema = loader.load(root / "intents.yaml") if shared and (root / "intents.yaml").is_file() else {}
    for path in dict.fromkeys([*shared, *files]):
        own = loader.load(path)
        if "data" in own:
            combination = fields(fields(schema.get(path.parent.name)).get("slot_combinations")).get(path.stem)
            own = {"intents": {Text(path.parent.name): {"data": _blocks(own["data"], fields(combination))}}} | own
        # A language's list takes the place of a shared one, while a user's files add to each other's.
        lists = fields(tree.get("lists")) | fields(own.get("lists"))
        tree = merged(tree, {key: own[key] for key in own if key not in ("data", "responses")})
        tree |= {"lists": lists} if path in shared else {}
    _read(tree, collector)


def _blocks(data: Any, combination: Tree) -> list[Tree]:
    """With the project's shorthands written out. Those for Speech-to-Phrase only repeat a part of the others."""
    blocks = [Tree(fields(block)) for block in items(data)]
    for block in blocks:
        if domains := block.get("name_domains"):
            groups = fields(combination.get("name_domain_groups"))
            named = groups.get(domains, domains) if isinstance(domains, Text) else domains
            block["requires_context"] = fields(block.get("requires_context")) | {"domain": named}
        elif domain := block.get("inferred_domain"):
            block["slots"] = fields(block.get("slots")) | {"domain": domain}
    return [block for block in blocks if block.get("speech_to_phrase") != "true"] or blocks


def _read(tree: Tree, collector: Collector) -> None:
    from vsrphone.formats.hassil_intents import read_intents  # slow to import, and seldom needed

    try:
        languages = {language_code(str(each)) for each in items(tree.get("language"))}
    except VocabularyError as error:
        raise VocabularyError(f"{collector.source}: {error}") from None
    if len(languages) > 1:
        raise VocabularyError(f"{collector.source}: holds sentences in {' and '.join(sorted(languages))}; give one")
    for language in languages:
        collector.state_language(language)
    collector.plan = Plan(PRODUCT, (FIRST_SCREEN,))
    read_intents(tree, collector)


class _Loader:
    def __init__(self, root: Path, source: str) -> None:
        self._root, self._source, self._files, self._characters = root, source, 0, 0

    def load(self, path: Path) -> Tree:
        text = read_text(path, 4 * MAX_YAML_CHARACTERS)
        self._files, self._characters = self._files + 1, self._characters + len(text)
        if self._files > _MAX_FILES or self._characters > _MAX_CHARACTERS:
            limits = f"{_MAX_FILES:,} files or {_MAX_CHARACTERS:,} characters"
            raise VocabularyError(f"{self._source}: holds more than the limit of {limits}")
        return parse_yaml(text, str(path), path.relative_to(self._root).as_posix())
