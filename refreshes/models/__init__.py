from refreshes.models.failures import Advice, FailedInstruction, Failure, FailureStep
from refreshes.models.requests import (
    Allocation,
    Build,
    EarlierFreeRefresh,
    NamedFile,
    Place,
    Request,
)

__all__ = [
    "Advice",
    "Allocation",
    "Build",
    "EarlierFreeRefresh",
    "FailedInstruction",
    "Failure",
    "FailureStep",
    "NamedFile",
    "Place",
    "Request",
]
