"""`collection.fogbank`."""

import bpy

from . import fields


class FogbankCollection(bpy.types.PropertyGroup):
    receive: fields.receive("this collection's objects")
