"""Refusals. Each has the HTTP status that the routes answer with, and a message with cause and remedy."""


class Refusal(Exception):
    status = 400


class NotSignedIn(Refusal):
    status = 401


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class Conflict(Refusal):
    status = 409


class TooLarge(Refusal):
    status = 413


class WrongMediaType(Refusal):
    status = 415


class Invalid(Refusal):
    status = 422


class Ended(Refusal):
    status = 410


class Full(Refusal):
    status = 503


class Busy(Refusal):
    status = 429


class NoRoom(Refusal):
    status = 507
