"""Who is asking. The server sets it for each request; a command, or a background job, is the operator's."""

from contextvars import ContextVar
from dataclasses import dataclass

from mast_dashboard.errors import SignInError


@dataclass(frozen=True)
class User:
    """`login` is unique, and never changes."""

    login: str
    name: str

    def __str__(self) -> str:
        return self.name if self.name.casefold() == self.login else f"{self.name} ({self.login})"


@dataclass(frozen=True)
class Visitor:
    """Whoever sits at the machine `is_operator`, and needs no account. `token` names that of a user's script.

    One whose sign-in could not be checked has the `fault`.
    """

    user: User | None = None
    is_operator: bool = False
    token: str = ""
    fault: Exception | None = None

    @property
    def is_stranger(self) -> bool:
        return not (self.user or self.is_operator)

    @property
    def login(self) -> str | None:
        return self.user.login if self.user else None

    def signature(self, typed: str | None = None) -> str:
        """As readers see it. Only the operator, who has no account, may type a name."""
        if self.user:
            return self.user.name
        return f"{typed.strip()} (name as typed)" if self.is_operator and typed and typed.strip() else str(self)

    def __str__(self) -> str:
        if self.user:
            return f"{self.user}, by the token “{self.token}”" if self.token else str(self.user)
        return "The operator" if self.is_operator else "Someone with the editing link"


OPERATOR, STRANGER = Visitor(is_operator=True), Visitor()
visitor = ContextVar("visitor", default=OPERATOR)


def require_sign_in(purpose: str) -> None:
    if visitor.get().is_stranger:
        raise visitor.get().fault or SignInError(f"Sign in to {purpose}.")
