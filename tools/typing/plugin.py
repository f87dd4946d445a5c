"""A mypy plugin that lays corrections.pyi over fake-bpy-module's `bpy.types`, member by member."""

from pathlib import Path

from mypy.errors import Errors
from mypy.fastparse import parse
from mypy.nodes import AssignmentStmt, ClassDef
from mypy.plugin import Plugin

CORRECTIONS = Path(__file__).with_name("corrections.pyi")


def _name(statement):
    return statement.lvalues[0].name if isinstance(statement, AssignmentStmt) else getattr(statement, "name", None)


class CorrectedStubs(Plugin):
    def __init__(self, options):
        super().__init__(options)
        self._text = CORRECTIONS.read_text(encoding="utf-8")
        tree = parse(self._text, str(CORRECTIONS), "bpy.types", Errors(options), options)
        self._members = {f"bpy.types.{each.name}": each.defs.body for each in tree.defs if isinstance(each, ClassDef)}

    def report_config_data(self, ctx):
        """An edit to the corrections makes mypy's cache stale."""
        return self._text if ctx.id == "bpy.types" else None

    def get_customize_class_mro_hook(self, fullname):
        """The only hook that runs before a class's body is analysed."""
        return self._correct if fullname in self._members else None

    def _correct(self, ctx):
        members = self._members.pop(ctx.cls.fullname)
        replaced = set(map(_name, members))
        ctx.cls.defs.body = [each for each in ctx.cls.defs.body if _name(each) not in replaced] + members


def plugin(_version):
    return CorrectedStubs
