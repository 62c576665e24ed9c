"""Calls to a server in JSON, for recording a stored model's answers and for asking again."""

from drape_wire import SERVICE
from google.protobuf import json_format, message_factory


def call(wire, method, model, request=None):
    """The only reply, with every field. NaN and the infinities are text, as are 64-bit counts."""
    message = message_factory.GetMessageClass(SERVICE.methods_by_name[method].input_type)()
    json_format.ParseDict((request or {}) | {"model": model}, message)
    return json_format.MessageToDict(
        wire.one(method, message.SerializeToString()),
        always_print_fields_with_no_presence=True,
        preserving_proto_field_name=True,
    )


def refit(wire, model, like, fit):
    """Fits the values of the request `fit` on the rows of the model `like`."""
    return call(wire, "Fit", model, {"options": {"like": like}, "fields": fit["fields"]})
