"""Cut a namelist file into assignments, each with its line.

f90nml alone loses keys, or whole groups, at a stray `&`, a missing `=` or a slash in a number.
So every character inside a group is accounted for here, and f90nml sees one value at a time.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from arpspy.config.options.names import FOREIGN_GROUPS, GROUPS
from arpspy.config.report import Place, Report, suggestion
from arpspy.config.table import OPTIONS
from arpspy.config.text import QUOTED, excerpt

KEY = r"(?P<name>[A-Za-z]\w*+)\s*+(?:\((?P<subscript>[^()=\n]{0,40})\)\s*+)?"
_ASSIGNED = re.compile(rf"(?:^|,)\s*+{KEY}=")
_OPENING = re.compile(r"\s*[&$]([A-Za-z]\w*)(?=[\s,/!]|$)")
_TOKEN = re.compile(
    rf"""(?P<comment>!.*)
    |(?P<end>/|[&$](?i:end)\b|\$(?=\s|$))
    |(?P<opening>[&$][A-Za-z]\w*)
    |(?P<key>{KEY}=)
    |(?P<comma>,)
    |(?P<value>(?:\d+\*)?(?:{QUOTED})(?=[\s,/!&$]|$))
    |(?P<unclosed>['"‘’“”].*?(?=\s/\s*$|$))
    |(?P<word>=|[^\s,/!=]+)""",
    re.VERBOSE,
)


@dataclass
class Assignment:
    """`key(subscript) = words`, where an empty word leaves its element as it is."""

    key: str
    place: Place
    group: str = ""
    subscript: str = ""
    words: list[str] = field(default_factory=list)


class Scanner:
    """Reads a file line by line: prose, then a group up to its end, then prose again."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.assignments: list[Assignment] = []
        self.opened: dict[str, Place] = {}
        self.mentioned: dict[str, Place] = {}  # groups that seem to open amid prose
        self.group = ""  # the group being read
        self.skipped = ""  # the group being passed over
        self.current: Assignment | None = None
        self.value_is_due = False

    def read(self, text: str, source: str) -> list[Assignment]:
        # An equals sign that begins a line belongs to the key that ends the line before.
        text = re.sub(r"(?m)^([^!\n]*[\w)])[ \t]*\n[ \t]*=(?!=)", "\\1=\n", text)
        for number, line in enumerate(text.split("\n"), start=1):
            place = Place(source, number)
            while line:
                line = self._read_group(line, place) if self.group else self._prose(line, place)
        if self.group:
            self._leave_unclosed()
        for name, place in self.mentioned.items():
            if name not in self.opened:
                self.report.problem(
                    place, f"&{name} must begin its line, and key = value follow it"
                )
        if not self.opened:
            self.report.problem(Place(source), "holds none of ARPS's groups, such as &grid ... /")
        return self.assignments

    def _prose(self, line: str, place: Place) -> str:
        """Pass over text between groups. Return the rest of the line if a group opens in it."""
        opening = _OPENING.match(line)
        name = opening[1].lower() if opening else ""
        if opening and _is_sentence(line[opening.end() :]):
            if name in GROUPS:
                self.mentioned[name] = place
        elif opening and name in GROUPS:
            if name in self.opened:
                self.report.notice(place, f"&{name} comes again; ARPS would read only the first")
            self.opened[name], self.group, self.skipped = place, name, ""
            return line[opening.end() :]
        elif opening:
            self.skipped, line = "" if name == "end" else name, line[opening.end() :]
        code = re.sub(QUOTED, "", line).partition("!")[0].strip()
        if self.skipped not in FOREIGN_GROUPS:
            self._look_for_strays(code, place)
        if code.lower().endswith(("/", "&end", "$end")):
            self.skipped = ""
        return ""

    def _look_for_strays(self, code: str, place: Place) -> None:
        """A key outside ARPS's groups does nothing, which its writer should know."""
        key = next(_known_keys(code), "")
        late = re.search(rf"[&$](\w+)\s+{KEY}=", code)
        if late and late[1].lower() in GROUPS:
            self.mentioned[late[1].lower()] = place
        elif key and self.skipped:
            hint = suggestion(self.skipped, GROUPS)
            self.report.problem(place, f"{key} is in &{self.skipped}, an unknown group{hint}")
            self.skipped = FOREIGN_GROUPS[0]  # one error serves the whole group
        elif key:
            self.report.notice(place, f"{key} stands outside any group, so it is not read")

    def _read_group(self, line: str, place: Place) -> str:
        """Read a line of the open group. Return what follows, if the group ends in it."""
        for token in _TOKEN.finditer(line):
            if token["key"]:
                key, subscript = token["name"].lower(), token["subscript"] or ""
                self.current, self.value_is_due = (
                    Assignment(key, place, self.group, subscript),
                    True,
                )
                self.assignments.append(self.current)
            elif token["comma"]:
                if self.current and self.value_is_due:
                    self.current.words.append("")
                self.value_is_due = True
            elif token["value"] or token["word"]:
                self._add(token[0], place)
            elif token["unclosed"]:
                self._spoil(place, f"the quotes do not pair up in {excerpt(token[0])}")
            elif token["opening"]:
                self._leave_unclosed()
                return line[token.start() :]
            elif token["end"] and self._ends_group(line[token.end() :], place):
                self.group, self.current = "", None
                return line[token.end() :]
        return ""

    def _add(self, word: str, place: Place) -> None:
        name = word.lower().partition("(")[0].rstrip(":")
        if name in OPTIONS and not (self.current and not self.current.words):
            self.current = Assignment(name, place)
            self._spoil(place, "expected = after it")
        elif self.current:
            self.current.words.append(word)
        else:
            self.current = Assignment("", place)
            self._spoil(place, f"expected key = value, found {excerpt(word)}")
        self.value_is_due = False

    def _ends_group(self, rest: str, place: Place) -> bool:
        """Whether a slash was meant to end the group, rather than to divide or to join a path."""
        rest = rest.partition("!")[0]
        if not self.current or _OPENING.match(rest):
            return True
        if re.match(r"[\w/'\"]|\s*[-+(.]*\d", rest) or any(_known_keys(rest)):
            self._spoil(
                place, "a slash ends the group; work out a fraction, or put a path in quotes"
            )
            return False
        return True

    def _spoil(self, place: Place, message: str) -> None:
        """Report a fault in the current assignment, once, and withdraw the assignment."""
        key = self.current.key if self.current else ""
        if self.assignments and self.assignments[-1] is self.current:
            self.assignments.pop()
        if not key or key not in self.report.spoiled:
            self.report.problem(place, f"{key}: {message}" if key else message)
        self.report.spoiled.add(key)

    def _leave_unclosed(self) -> None:
        self.report.problem(self.opened[self.group], f"&{self.group} is not closed; end it with /")
        self.group, self.current = "", None


def _is_sentence(text: str) -> bool:
    """Whether what follows the name of a group is prose about it, rather than its keys."""
    words = re.match(r"[\s,]+([A-Za-z]+)\s+[A-Za-z][^=]*$", text.partition("!")[0])
    return words is not None and words[1].lower() not in OPTIONS


def _known_keys(code: str) -> Iterator[str]:
    names = (match["name"].lower() for match in _ASSIGNED.finditer(code))
    return (name for name in names if name in OPTIONS)


def split_values(text: str) -> list[str]:
    """The words of `text`, which is all that follows one equals sign."""
    fields = re.findall(rf"(?:(?:\d+\*)?(?:{QUOTED})|[^\s,]+)\s*,?|,", text)
    return [word.removesuffix(",").strip() for word in fields]
