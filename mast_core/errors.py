"""What can go wrong in the mathematics."""


class MastError(ValueError):
    """A setting or a series that the test cannot work with. The message is fit to show a user."""


class UnreachableRiskError(MastError):
    """No threshold gives the risk asked for."""
