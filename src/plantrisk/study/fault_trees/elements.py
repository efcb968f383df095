"""An XML file as elements that know their line. No entity is expanded, and no other file opened."""

import math
import re
from pathlib import Path
from xml.parsers import expat

from plantrisk.plant.errors import Fault

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_TEXT = re.compile(rb">\s*+(?:[^<]|<!\[)")
_REMARKS = ("label", "attributes")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


class ElementError(Exception):
    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault


class Element:
    """`content` is its children, but for labels and attributes."""

    __slots__ = ("attributes", "content", "file", "label", "line", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag, self.attributes, self.file, self.line = tag, attributes, file, line
        self.content: list[Element] = []
        self.label: str | None = None

    def error(self, problem: str, remedy: str, value: object = None) -> ElementError:
        return ElementError(Fault(problem, remedy, self.file, self.line, None, value))

    def unsupported(self, remedy: str) -> ElementError:
        return self.error(f"<{self.tag}> is not supported here", remedy)

    def only(self, what: str) -> "Element":
        if len(content := self.content) != 1:
            name = f' "{self.attributes["name"]}"' if "name" in self.attributes else ""
            raise self.error(f"<{self.tag}>{name} has {len(content)} {what}s", "Give it one")
        return content[0]

    def require_empty(self) -> None:
        if content := self.content:
            raise content[0].unsupported(f"Close the <{self.tag}> before it")

    def get(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.error(f"<{self.tag}> has no {name}", f'Add {name}="..."')
        return value

    def number(self, name: str) -> float:
        text = self.get(name)
        if not (_NUMBER.fullmatch(text) and math.isfinite(value := float(text))):
            raise self.error("This is not a number", "Write one, such as 0.5 or 1.2e-4", text)
        return value

    def truth(self) -> bool:
        text = self.get("value")
        if text.lower() not in _TRUTHS:
            raise self.error("This is neither true nor false", "Write one of the two", text)
        return _TRUTHS[text.lower()]


def read_elements(path: Path, file: str) -> Element:
    """The root. Raises ElementError."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements = [Element("", {}, file, 0)]

    def error(problem: str, remedy: str) -> ElementError:
        return ElementError(Fault(problem, remedy, file, parser.CurrentLineNumber))

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, file, parser.CurrentLineNumber)
        if tag not in _REMARKS or len(open_elements) == 1:
            open_elements[-1].content.append(element)
        open_elements.append(element)

    def text(data: str) -> None:
        element = open_elements[-1]
        if element.tag == "label":
            holder = open_elements[-2]
            holder.label = " ".join(f"{holder.label or ''} {data}".split()) or None
        elif not data.isspace() and element.tag not in ("attribute", "attributes"):
            remedy = "Put it in an element of its own, in a <label> or in a comment"
            raise element.error(f"<{element.tag}> holds loose text", remedy, data.strip())

    def doctype(_name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if system or public or has_subset:
            problem = "A DOCTYPE that declares entities or names another file is not supported"
            raise error(problem, "Remove it, and write out what its entities stand for")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.StartDoctypeDeclHandler = doctype
    try:
        content = path.read_bytes()
        # Most large models have no text, and a call for each indent would take a fifth of the time.
        if _TEXT.search(content):
            parser.CharacterDataHandler = text
        parser.Parse(content, True)
    except expat.ExpatError as failure:
        problem = f"Not valid XML: {expat.ErrorString(failure.code)}"
        raise error(problem, "Correct it, and save as UTF-8") from None
    except (LookupError, ValueError):
        raise error("The file's encoding is not supported", "Save it as UTF-8") from None
    except OSError as failure:
        remedy = "Close the program that holds it, or allow reading it"
        raise ElementError(Fault("The file cannot be read", remedy, file)) from failure
    return open_elements[0].content[0]
