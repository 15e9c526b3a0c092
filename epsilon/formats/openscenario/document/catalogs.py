"""The catalogs that a scenario names, and the limits on how far references to them may expand."""

import functools
from collections.abc import Sequence
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents import suggest
from epsilon.documents.text import quote
from epsilon.formats.openscenario.document.elements import Element, read_xml

MAX_FILES = 1000  # in the catalogs' folders
MAX_REFERENCES = 2000
MAX_EXPANSION = 200_000  # elements that references bring in


class Catalogs:
    """`folders` holds each `Directory` element with its path. They are read on first use."""

    def __init__(self, folders: Sequence[tuple[Element, Path]] = ()) -> None:
        self._folders = folders
        self._references = self._expansion = 0
        self._unreadable: list[str] = []  # it matters only if an entry is then missing

    def entry(self, reference: Element, catalog: str, name: str) -> Element:
        if name not in self._entries.get(catalog, ()) and self._unreadable:
            raise reference.error(
                f"{quote(name)} may be in a file that cannot be read: {self._unreadable[0]}"
            )
        if catalog not in self._entries:
            missing = [str(folder) for _, folder in self._folders if not folder.is_dir()]
            hint = f"there is no folder {missing[0]}" if missing else suggest(catalog, self._entries)
            raise reference.error(f"no catalog is called {quote(catalog)}; {hint}")
        entries = self._entries[catalog]
        if name not in entries:
            raise reference.error(
                f"the catalog {quote(catalog)} has no {quote(name)}; {suggest(name, entries)}"
            )
        self._references += 1
        self._expansion += sum(1 for _ in entries[name].walk())
        if self._references > MAX_REFERENCES or self._expansion > MAX_EXPANSION:
            limits = f"{MAX_REFERENCES:,} references and {MAX_EXPANSION:,} elements"
            raise reference.error(f"the catalogs expand beyond the limits of {limits}")
        return entries[name]

    @functools.cached_property
    def _entries(self) -> dict[str, dict[str, Element]]:
        """By the catalog's name, which need not be its file's, and then by the entry's."""
        found: dict[str, dict[str, Element]] = {}
        for file in self._files():
            try:
                catalog = read_xml(file).find("Catalog")
            except InputError as error:
                self._unreadable.append(str(error))
                continue
            if catalog:
                entries = found.setdefault(catalog.attributes.get("name", ""), {})
                for entry in catalog.children:
                    entries.setdefault(entry.attributes.get("name", ""), entry)
        return found

    def _files(self) -> list[Path]:
        files: dict[Path, None] = {}
        for element, folder in self._folders:
            try:
                listed = sorted(folder.iterdir()) if folder.is_dir() else []
            except OSError as error:
                raise element.error(f"{folder}: {error.strerror}") from None
            files |= {file: None for file in listed if file.suffix.lower() == ".xosc" and file.name[0] != "."}
            if len(files) > MAX_FILES:
                raise element.error(f"more than the limit of {MAX_FILES} catalog files")
        return list(files)
