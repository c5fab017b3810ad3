"""Patches of Bokeh, without which a page takes half as long again to open. assets/patches.js is the browser's side.

They use private names, and each is left out if it does not find them.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.model import util
from bokeh.settings import settings
from panel_material_ui import Page

_IMMUTABLE = (type(None), bool, int, float, str)


def apply() -> None:
    settings.perform_document_validation.set_value(False)
    if hasattr(settings, "perform_error_diagnostics"):  # Bokeh 3.9.0 lacks it.
        settings.perform_error_diagnostics.set_value(False)
    if _has(PropertyDescriptor, "_get_default", "has_unstable_default"):
        _remember_defaults(PropertyDescriptor)
    visitors = ("visit_immediate_value_references", "visit_value_and_its_immediate_references")
    if _has(util, *visitors) and "_property_values" in HasProps.__annotations__:
        _skip_plain_defaults()
    # Every page would be told whenever the server begins or ends a piece of work for any of them.
    if _has(Page, "_watch_busy"):
        Page._watch_busy = lambda page: None  # pyright: ignore[reportAttributeAccessIssue]


def _has(owner: object, *names: str) -> bool:
    return all(hasattr(owner, name) for name in names)


def _remember_defaults(descriptors: Any) -> None:
    """Bokeh works out and validates a property's default at each reading, though it depends on the class alone."""
    work_out, is_unstable, known = descriptors._get_default, descriptors.has_unstable_default, {}

    @cache
    def unstable(descriptor: Any, model_class: type) -> bool:
        return is_unstable(descriptor, model_class)

    def default(descriptor: Any, model: Any) -> Any:
        if descriptor.name in (getattr(model, "__themed_values__", None) or ()):
            return work_out(descriptor, model)
        if (key := (descriptor, type(model))) in known:
            return known[key]
        value = work_out(descriptor, model)
        if type(value) in _IMMUTABLE and not unstable(*key):
            known[key] = value
        return value

    descriptors._get_default = default
    descriptors.has_unstable_default = lambda descriptor, model: unstable(descriptor, type(model))


def _skip_plain_defaults() -> None:
    """Many a change makes Bokeh look for models in every property of the page, though most defaults hold none."""
    visit_all, visit, plain = util.visit_immediate_value_references, util.visit_value_and_its_immediate_references, {}

    def visit_some(model: Any, visitor: Callable[[Any], None]) -> None:
        if not isinstance(model, HasProps):
            return visit_all(model, visitor)
        known, given = plain.setdefault(type(model), set()), model._property_values
        for name in model.properties_with_refs():
            if name in known and name not in given:
                continue
            value = getattr(model, name)
            if type(value) not in _IMMUTABLE and not (isinstance(value, list | dict) and not value):
                visit(value, visitor)
            elif name not in given:
                known.add(name)

    util.visit_immediate_value_references = visit_some
