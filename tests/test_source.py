"""Rules for the source: documented kernels, no import cycle, and no hydrometeor known by name."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from arpspy.physics.microphysics.species import HYDROMETEORS
from tests.manual import ROOT

# Where a file format or a published case fixes the species.
MAY_NAME_SPECIES = (
    "arpspy.physics.microphysics",
    "arpspy.physics.cumulus.grid_scale",  # the condensation scheme that replaces microphysics
    "arpspy.formats.arps_files",
    "arpspy.io.arps_content",  # ARPS's history and boundary files
    "arpspy.io.series",  # the columns of RUN.maxmin
    "arpspy.config.options.arps_output",  # the keys qcexout to qhexout
    "arpspy.analysis.arps_history",
    "arpspy.analysis.species",  # histories without the attribute `hydrometeor`
    "arpspy.preprocessing.preparation.sources",  # the names in other centres' analyses
    "arpspy.validation.cases",
)
SHORT_NAMES = "|".join([*(spec.history_name for spec in HYDROMETEORS), "qg"])
SPECIES = re.compile(rf"({SHORT_NAMES})(max)?|hail|graupel|snow|(cloud|rain)_water|cloud_ice", re.I)
# These words have other uses, such as the rain on the ground, so they count only as fields.
FIELD_NAMES = {spec.name for spec in HYDROMETEORS}
TIME_LEVELS = {"state", "tendency", "new", "current", "lagged"}


@cache
def package():
    """The syntax tree of each module, by its full name."""
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
            path.read_bytes()
        )
        for path in (ROOT / "arpspy").rglob("*.py")
    }


def kernels(tree):
    return [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
        and any(re.match(r"[\w.]*kernel\b", ast.unparse(each)) for each in node.decorator_list)
    ]


def test_every_kernel_has_a_docstring():
    found = [(name, kernel) for name, tree in package().items() for kernel in kernels(tree)]
    assert found
    assert not [f"{name}.{kernel.name}" for name, kernel in found if not ast.get_docstring(kernel)]


@pytest.mark.parametrize("decorator", ["kernel", "kernel(reach=OWN_ROW)", "jit.serial_kernel"])
def test_each_form_of_kernel_is_seen(decorator):
    assert len(kernels(ast.parse(f"@{decorator}\ndef f(): pass\n@pointwise\ndef g(): pass"))) == 1


def run_time_imports(node):
    """The dotted names that are imported, inside functions too, but not for type checking."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from run_time_imports(child)


def import_cycle(trees):
    graph = {
        module: {
            name if name in trees else name.rpartition(".")[0] for name in run_time_imports(tree)
        }
        for module, tree in trees.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_the_package_has_no_import_cycle():
    assert not import_cycle(package())


@pytest.mark.parametrize(
    ("source", "is_cycle"),
    [
        ("import p.a", True),
        ("from p import a", True),
        ("def late():\n    from p.a import name", True),
        ("if TYPE_CHECKING:\n    from p.a import Name", False),
    ],
)
def test_a_cycle_is_seen(source, is_cycle):
    trees = {"p.a": ast.parse("from p.b import name"), "p.b": ast.parse(source)}
    assert bool(import_cycle(trees)) == is_cycle


def is_time_level(node):
    return ast.unparse(node).rpartition(".")[2].lstrip("_") in TIME_LEVELS


def species_named(tree):
    """In identifiers, in strings that are lists of names, and as fields. Prose does not count."""
    for node in ast.walk(tree):
        words = []
        match node:
            case (
                ast.Attribute(owner, name)
                | ast.Subscript(owner, ast.Constant(name))
                | ast.Compare(ast.Constant(name), [ast.In() | ast.NotIn()], [owner])
            ) if name in FIELD_NAMES and is_time_level(owner):
                yield name
            case ast.ImportFrom(module, names) if module.endswith("microphysics.species"):
                yield from (alias.name for alias in names if alias.name.lower() in FIELD_NAMES)
            case ast.Constant(str(text)) if re.fullmatch(r"\w+|q\w+( \w+)+", text):
                words = text.split()
            case ast.Name(name) | ast.Attribute(_, name) | ast.arg(name) | ast.keyword(str(name)):
                words = [name]
        yield from filter(SPECIES.fullmatch, words)


def test_only_microphysics_and_file_formats_name_a_hydrometeor():
    found = {
        (module, name)
        for module, tree in package().items()
        if not module.startswith(MAY_NAME_SPECIES)
        for name in species_named(tree)
    }
    assert not found


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("history['qr']", ["qr"]),
        ("state.qc + hail", ["qc", "hail"]),
        ("'qv qi qs'.split()", ["qi", "qs"]),
        ("levels.current.rain", ["rain"]),
        ("'cloud' in self._state", ["cloud"]),
        ("from arpspy.physics.microphysics.species import HYDROMETEORS, ICE", ["ICE"]),
        ("stored['rain'] + snow_depth + state.qv", []),
        ("'A field, such as qr.'", []),
    ],
)
def test_a_named_hydrometeor_is_seen(source, names):
    assert list(species_named(ast.parse(source))) == names
