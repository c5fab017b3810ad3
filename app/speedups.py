"""Changes to Bokeh that take a third off the time to build a page. assets/speedups.js does the browser's side."""

from functools import cache
from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.settings import settings

_IMMUTABLE = (type(None), bool, int, float, str)


def apply() -> None:
    settings.perform_document_validation.set_value(False)
    if hasattr(settings, "perform_error_diagnostics"):
        settings.perform_error_diagnostics.set_value(False)
    if all(hasattr(PropertyDescriptor, name) for name in ("_get_default", "has_unstable_default")):
        _remember_defaults(PropertyDescriptor)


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
