"""How often a visitor may write. Nothing here is stored, and nothing says who a visitor is.

Each browser is given a random pass, and each pass has its own allowance, so one busy visitor uses
up nobody else's. Passes are rationed by address, or throwing one away would lift the limit.
"""

import hashlib
import hmac
import secrets
from collections import OrderedDict, deque
from time import monotonic

from roadpart import limits

PASSES_AN_ADDRESS = 100  # a whole hall may sit behind one router
PASS_SECONDS = 3600


class Allowance:
    """At most `count` turns for each key in any span of `seconds`."""

    def __init__(self, count: int, seconds: float) -> None:
        self._count, self._seconds = count, seconds
        self._taken: OrderedDict[str, deque[float]] = OrderedDict()

    def take(self, key: str) -> bool:
        """Use a turn, if one is left."""
        now = monotonic()
        while self._taken and next(iter(self._taken.values()))[-1] <= now - self._seconds:
            self._taken.popitem(last=False)
        times = self._taken.setdefault(key, deque(maxlen=self._count))
        if len(times) == self._count and times[0] > now - self._seconds:
            return False
        times.append(now)
        self._taken.move_to_end(key)
        return True


class RateLimit:
    """The passes of one run of the server. Use it from one thread."""

    def __init__(self) -> None:
        self._secret = secrets.token_bytes(32)
        self._passes = Allowance(PASSES_AN_ADDRESS, PASS_SECONDS)
        self._remarks = Allowance(limits.REMARKS_A_MINUTE, 60)

    def new_pass(self, held: str, address: str) -> str | None:
        """Return a pass for a visitor who holds no good one, if their address has any left."""
        if self._is_ours(held) or not self._passes.take(self._sign(f"address {address}")):
            return None
        number = secrets.token_hex(8)
        return f"{number}.{self._sign(number)}"

    def take(self, held: str, address: str) -> bool:
        """Use a turn to write. Those at one address who have no pass count as one visitor."""
        return self._remarks.take(held if self._is_ours(held) else self._sign(f"address {address}"))

    def _is_ours(self, held: str) -> bool:
        number, _, signature = held.partition(".")
        return held.isascii() and hmac.compare_digest(signature, self._sign(number))

    def _sign(self, text: str) -> str:
        return hmac.new(self._secret, text.encode(), hashlib.sha256).hexdigest()[:24]
