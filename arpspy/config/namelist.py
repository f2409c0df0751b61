"""Cut a namelist file into assignments, each with its line.

f90nml alone loses keys, or whole groups, at a stray `&`, a missing `=` or a slash in a number.
So every character inside a group is accounted for here, and f90nml sees one value at a time.
"""

import re
from collections.abc import Iterator, Set
from dataclasses import dataclass, field

from arpspy.config.options.names import DROPPED, FOREIGN_GROUPS, GROUPS, NESTING_GROUPS, RENAMED
from arpspy.config.report import Location, Report, suggestion
from arpspy.config.table import OptionTable
from arpspy.config.text import QUOTED, excerpt
from arpspy.errors import InputError

# ARPS's sample input has 3665 lines, of at most 99 characters.
MAX_LINES = 100_000
MAX_LINE_LENGTH = 10_000
MAX_TOKENS = 100_000  # keys, values, commas and comments, in all the groups together

KEY = r"(?P<name>[A-Za-z]\w*+)\s*+(?:\((?P<subscript>[^()=\n]{0,40})\)\s*+)?"
_ASSIGNED = re.compile(rf"(?:^|,)\s*+{KEY}=")
_ASSIGNED_ANYWHERE = re.compile(rf"\b{KEY}=")
_END = r"/|[&$](?i:end)\b|\$(?=\s|$)"
_JOINED = re.compile(r"[-+−]?\d+,\d+(?![\d.*])")
_OPENING = re.compile(r"\s*[&$]([A-Za-z]\w*)(?=[\s,/!]|$)")
_TOKEN = re.compile(
    rf"""(?P<comment>!.*)
    |(?P<end>{_END})
    |(?P<opening>[&$][A-Za-z]\w*)
    |(?P<key>{KEY}=)
    |(?P<comma>,)
    |(?P<value>(?:\d+\*)?(?:{QUOTED})(?=[\s,/!&$]|$))
    |(?P<unclosed>['"‘’‚“”„].*?(?=\s/\s*$|$))
    |(?P<word>[=&$]|[^\s,/!=&$]+)""",
    re.VERBOSE,
)


@dataclass
class Assignment:
    """`key(subscript) = words`, where an empty word leaves its element as it is."""

    key: str
    place: Location
    group: str = ""
    subscript: str = ""
    words: list[str] = field(default_factory=list)
    joined: str = ""  # such as 0,5: two values, unless the comma was meant as a decimal mark
    is_list: bool = False  # an override written as a list, even if of one value


class Scanner:
    """Reads a file line by line: prose, then a group up to its end, then prose again."""

    def __init__(self, report: Report, table: OptionTable) -> None:
        self.known = frozenset((*table.options, *RENAMED, *DROPPED))
        self.report = report
        self.assignments: list[Assignment] = []
        self.opened: dict[str, Location] = {}
        self.mentioned: dict[str, Location] = {}  # groups that seem to open amid prose
        self.introduced: dict[str, Location] = {}  # the group whose name began the last sentence
        self.group = ""  # the group being read
        self.skipped = ""  # the group being passed over
        self.current: Assignment | None = None
        self.value_is_due = False
        self.token_count = 0

    def read(self, text: str, source: str) -> list[Assignment]:
        _require_size(text, source)
        # An equals sign that begins a line belongs to the key that ends the line before.
        text = re.sub(r"(?m)^([^!\n]*[\w)])[ \t]*\n[ \t]*=(?!=)", "\\1=\n", text)
        for number, line in enumerate(text.split("\n"), start=1):
            place = Location(source, number)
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
            self.report.problem(
                Location(source), "holds none of ARPS's groups, such as &grid ... /"
            )
        return self.assignments

    def _prose(self, line: str, place: Location) -> str:
        """Pass over text between groups. Return the rest of the line if a group opens in it."""
        opening = _OPENING.match(line)
        name = opening[1].lower() if opening else ""
        if (
            opening
            and name not in FOREIGN_GROUPS
            and _is_sentence(line[opening.end() :], self.known)
        ):
            self.introduced = {name: place} if name in GROUPS else {}
        elif opening and name in GROUPS:
            if name in self.opened:
                self.report.notice(place, f"&{name} comes again; ARPS would read only the first")
            self.opened[name], self.group, self.skipped = place, name, ""
            self.introduced = {}
            return line[opening.end() :]
        elif opening:
            if name in NESTING_GROUPS:
                self.report.notice(place, f"&{name} is an old group, for nests, and is not read")
            line = line[opening.end() :]
            self.skipped = "" if name == "end" or line.startswith("/") else name
        code = re.sub(QUOTED, "", line).partition("!")[0].strip()
        closes = code.lower().endswith(("/", "&end", "$end"))
        if self.skipped not in FOREIGN_GROUPS:
            self._look_for_strays(code, closes, place)
        if closes:
            self.skipped = ""
        return ""

    def _look_for_strays(self, code: str, closes: bool, place: Location) -> None:
        """A key outside ARPS's groups does nothing, which its writer should know."""
        marked = code.startswith(("&", "$", "＆"))
        key = next(
            _known_keys(code, self.known, anywhere=marked or bool(_ASSIGNED.match(code))), ""
        )
        late = re.search(rf"[&$](\w+)\s+{KEY}=", code)
        if late and late[1].lower() in GROUPS:
            self.mentioned[late[1].lower()] = place
        elif key and self.skipped:
            hint = suggestion(self.skipped, GROUPS)
            self.report.problem(place, f"{key} is in &{self.skipped}, an unknown group{hint}")
            self.skipped = FOREIGN_GROUPS[0]  # one error serves the whole group
        elif key and marked and closes:
            self.report.problem(place, f"{key} is in no group; expected &name, then key = value")
        elif key:
            self.mentioned |= self.introduced
            self.report.notice(place, f"{key} stands outside any group, so it is not read")

    def _read_group(self, line: str, place: Location) -> str:
        """Read a line of the open group. Return what follows, if the group ends in it."""
        for token in _TOKEN.finditer(line):
            self.token_count += 1
            if self.token_count > MAX_TOKENS:
                raise InputError(f"{place}: the groups hold over {MAX_TOKENS} keys and values")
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
                self._add(token, place)
            elif token["unclosed"]:
                self._reject(place, f"the quotes do not pair up in {excerpt(token[0])}")
            elif token["opening"]:
                self._leave_unclosed()
                return line[token.start() :]
            elif token["end"] and self._ends_group(token, place):
                self.group, self.current = "", None
                return line[token.end() :]
        return ""

    def _add(self, token: re.Match[str], place: Location) -> None:
        word, line = token[0], token.string
        name = word.lower().partition("(")[0].rstrip(":")
        begins_line = name.isidentifier() and name != "nan" and not line[: token.start()].strip()
        if (name in self.known or begins_line) and not (self.current and not self.current.words):
            self.current = Assignment(name, place)
            self._reject(place, "expected = after it")
        elif self.current:
            self.current.words.append(word)
            if joined := _JOINED.match(line, token.start()):
                self.current.joined = excerpt(joined[0])
        else:
            self.current = Assignment("", place)
            self._reject(place, f"expected key = value, found {excerpt(word)}")
        self.value_is_due = False

    def _ends_group(self, end: re.Match[str], place: Location) -> bool:
        """Whether a slash was meant to end the group, rather than to divide or to join a path."""
        rest = end.string[end.end() :][:200].partition("!")[0]
        if not self.current or end[0] != "/" or _OPENING.match(rest):
            return True
        follows_comma = self.value_is_due and self.current.words
        if (_is_operand(rest, self.known) and not follows_comma) or any(
            _known_keys(rest, self.known)
        ):
            self._reject(
                place, "a slash ends the group; work out a fraction, or put a path in quotes"
            )
            return False
        return True

    def _reject(self, place: Location, message: str) -> None:
        """Report a fault in the current assignment, once, and withdraw the assignment."""
        key = self.current.key if self.current else ""
        if self.assignments and self.assignments[-1] is self.current:
            self.assignments.pop()
        if not key or key not in self.report.invalid_keys:
            self.report.problem(place, f"{excerpt(key)}: {message}" if key else message)
        self.report.invalid_keys.add(key)

    def _leave_unclosed(self) -> None:
        self.report.problem(self.opened[self.group], f"&{self.group} is not closed; end it with /")
        self.group, self.current = "", None


def _require_size(text: str, source: str) -> None:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source}: has over {MAX_LINES} lines, too many for an input")
    for number, line in enumerate(text.split("\n"), start=1):
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(f"{source}:{number}: the line has over {MAX_LINE_LENGTH} characters")


def _is_operand(text: str, known: Set[str]) -> bool:
    """Whether what follows a slash is a divisor, such as 5, dy or sqrt(2.), or more of a path."""
    name = re.match(r"\s*+(\w++)\s*+(?:[,/*]|$)", text)
    is_key = name is not None and name[1].lower() in known
    return is_key or bool(re.match(r"[\w/'\"]|\s*+(?:[-+(.]*+\d|\w+\()", text))


def _is_sentence(text: str, known: Set[str]) -> bool:
    """Whether what follows the name of a group is prose about it, rather than its keys."""
    if re.match(rf"[\s,]*+(?:$|!|{_END}|{KEY}=)", text):
        return False
    word = re.match(r"[\s,]*+(\w+)", text)
    return word is None or word[1].lower() not in known


def _known_keys(code: str, known: Set[str], anywhere: bool = False) -> Iterator[str]:
    """The keys that are given values at the start of `code` or after a comma, or `anywhere`."""
    matches = (_ASSIGNED_ANYWHERE if anywhere else _ASSIGNED).finditer(code)
    return (name for match in matches if (name := match["name"].lower()) in known)


def split_values(text: str) -> list[str]:
    """The words of `text`, which is all that follows one equals sign."""
    fields = re.findall(rf"(?:(?:\d+\*)?(?:{QUOTED})|[^\s,]+)\s*,?|,", text)
    return [word.removesuffix(",").strip() for word in fields]
