"""The ways in which Estiba says no."""


class DataError(ValueError):
    """The input is wrong. The message names table, row, column and value."""


class Infeasible(Exception):
    """No plan can exist. The message gives the cause, with numbers."""


class DataNotice(UserWarning):
    """The input was understood, but not exactly as typed. The message says how."""
