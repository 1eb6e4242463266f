"""XML with line numbers, no namespaces and no entities."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.text import MAX_NESTING

MAX_ELEMENTS = 3_000_000  # Six for each of the most targets that a scenario holds.


@dataclass(slots=True)
class Element:
    """Tags and attribute names are in lower case, without their prefix."""

    tag: str
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def descendants(self, *tags: str) -> Iterator["Element"]:
        """Yield the outermost elements below this one that have one of the tags."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.descendants(*tags)

    def child_text(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")


def parse_xml(text: str) -> Element:
    """Return the root. Prefixes are not resolved, as real files often leave them undeclared."""
    parser = expat.ParserCreate("utf-8")
    document = Element("", 0, {})
    stack: list[tuple[Element, list[str]]] = [(document, [])]
    body = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(stack) > MAX_NESTING:
            raise TooLargeError(f"nesting is deeper than the limit of {MAX_NESTING} levels")
        if count > MAX_ELEMENTS:
            raise TooLargeError(f"there are more elements than the limit of {MAX_ELEMENTS:,}")
        plain = {_local(name): value for name, value in attributes.items()}
        element = Element(_local(tag), parser.CurrentLineNumber + blank_lines, plain)
        stack[-1][0].children.append(element)
        stack.append((element, []))

    def end(_: str) -> None:
        element, pieces = stack.pop()
        element.text = "".join(pieces).strip()

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda piece: stack[-1][1].append(piece)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno + blank_lines}: not valid XML: {fault}") from None
    return document.children[0]


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()


def _refuse_declaration(*_: object) -> None:
    raise InputError("XML entity and attribute declarations are refused: remove the DOCTYPE")
