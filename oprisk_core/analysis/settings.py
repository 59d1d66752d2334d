"""Everything that decides an assessment."""

from dataclasses import dataclass

from oprisk_core.checks import numbers, whole_number


@dataclass(frozen=True)
class Settings:
    """The flags of ``oprisk capital``, under the same names. Each is plain text or a number.

    With ``example``, the synthetic bank stands in for ``file``, ``experts`` and ``external``.
    """

    file: str | None = None
    example: bool = False
    amount: str | None = None
    date: str | None = None
    by: tuple[str, ...] = ()
    threshold: float = 0
    start: str | None = None
    end: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    level: float = 0.999
    frequency: str = "auto"
    severity: str = "auto"
    experts: str | None = None
    expert_weight: float = 0.25
    external: str | None = None
    external_threshold: float | None = None
    external_weight: float = 0.25
    external_amount: str | None = None
    external_by: tuple[str, ...] = ()
    dependence: str = "perfect"
    correlation: float = 0.3
    degrees_of_freedom: float = 4
    allocation: str = "proportional"
    business_indicator: float | None = None
    per_euro: float | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        numbers("--threshold", self.threshold, at_least=0)
        numbers("--level", self.level, at_least=0.5, at_most=0.99999)
        numbers("--expert-weight", self.expert_weight, at_least=0, at_most=1)
        numbers("--external-weight", self.external_weight, at_least=0, below=1)
        whole_number("--seed", self.seed, at_least=0)
