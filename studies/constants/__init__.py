"""The evidence for each constant in the core's Tuning.cs, which names these studies."""

from . import bare, cautions, choices, far, laws, leak, rows, split
from .experiment import STUDIES

__all__ = ["STUDIES", "bare", "cautions", "choices", "far", "laws", "leak", "rows", "split"]
